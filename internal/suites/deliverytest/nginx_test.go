//go:build linux

package deliverytest

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

// Each location serves the same folder, as one kind of host does.
const nginxConfig = `daemon off; master_process off; pid nginx.pid; error_log error.log crit;
events {}
http {
	client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
	log_format counts '$uri $body_bytes_sent';
	access_log access.log counts;
	limit_req_zone $server_port zone=all:1m rate=100r/s;
	server {
		listen %[1]s;
		location / { alias %[2]s/; }
		location /whole/ { alias %[2]s/; max_ranges 0; }
		location /gzip/ { alias %[2]s/; max_ranges 0; gzip on; gzip_types *; }
		location /limited/ { alias %[2]s/; limit_req zone=all; }
		location = /mark { return 204; }
	}
}`

// An nginx is Debian's, on loopback.
type nginx struct {
	url, home string
	process   *exec.Cmd
	client    http.Client
	counted   int // bytes of the log
}

func startNginx(t testing.TB, site string) *nginx {
	program, err := exec.LookPath("nginx")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/nginx"); err != nil {
			corpus.Missing(t, "the nginx command")
		}
	}
	listener, err := net.Listen("tcp4", "127.0.0.1:0") // to find a free port
	check(t, err)
	listener.Close()
	n := &nginx{url: "http://" + listener.Addr().String(), home: t.TempDir()}
	n.client = http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}
	check(t, os.WriteFile(filepath.Join(n.home, "nginx.conf"), fmt.Appendf(nil, nginxConfig, listener.Addr(), site), 0o644))
	n.process = exec.Command(program, "-p", n.home, "-c", "nginx.conf", "-e", "error.log")
	n.process.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	check(t, n.process.Start())
	t.Cleanup(func() {
		if n.stop(); t.Failed() {
			log, _ := os.ReadFile(filepath.Join(n.home, "error.log"))
			t.Logf("nginx: %s", log)
		}
	})
	for deadline := time.Now().Add(patience); ; time.Sleep(5 * time.Millisecond) {
		conn, err := net.Dial("tcp4", listener.Addr().String())
		if err == nil {
			conn.Close()
			return n
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}

func (n *nginx) stop() {
	_ = n.process.Process.Kill()
	_ = n.process.Wait()
}

// traffic returns the requests and the bytes of bodies since the last call, by nginx's own log.
func (n *nginx) traffic(t testing.TB) (requests int, sent int64) {
	// One process serves all, so the mark's line follows those of the requests that have ended.
	resp, err := n.client.Get(n.url + "/mark")
	check(t, err)
	resp.Body.Close()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		log, err := os.ReadFile(filepath.Join(n.home, "access.log"))
		check(t, err)
		lines, rest, marked := strings.Cut(string(log[n.counted:]), "/mark 0\n")
		if !marked {
			continue
		}
		n.counted = len(log) - len(rest)
		for line := range strings.Lines(lines) {
			var size int64
			_, err := fmt.Sscan(line[strings.LastIndex(line, " "):], &size)
			check(t, err)
			requests, sent = requests+1, sent+size
		}
		return requests, sent
	}
	t.Fatal("nginx did not log the mark")
	return 0, 0
}
