package importer

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/internal/testkit/platform"
)

const converterFlag = "-act-as-converter"

func TestMain(m *testing.M) {
	if len(os.Args) > 2 && os.Args[1] == converterFlag {
		if err := actAsConverter(os.Args[2], os.Args[3:]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(3)
		}
		os.Exit(0)
	}
	leakcheck.Main(m)
}

// fake returns a command that runs this test program as a converter from .src to .out.
func fake(t *testing.T, mode string, args ...string) Command {
	t.Helper()
	if runtime.GOARCH == "wasm" {
		t.Skip("needs processes")
	}
	platform.NeedsOwnBinary(t)
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return Command{
		Extensions: []string{".src"},
		Program:    self,
		Args:       append([]string{converterFlag, mode}, args...),
		Produces:   ".out",
		Env:        Env{Set: map[string]string{"GORACE": "atexit_sleep_ms=0", "GOCOVERDIR": t.TempDir()}},
	}
}

func actAsConverter(mode string, args []string) error {
	switch mode {
	case "upper": // input output [tally], with "-" for a standard stream
		return upper(args)
	case "cat":
		for _, name := range args {
			data, err := os.ReadFile(name)
			if err != nil {
				return err
			}
			fmt.Printf("%s", data)
		}
	case "args":
		fmt.Print(strings.Join(args, "|"))
	case "getenv":
		for _, name := range args {
			fmt.Printf("%s=%s;", name, os.Getenv(name))
		}
	case "complain":
		return fmt.Errorf("first words about %s%s last words", args[0], strings.Repeat(" and", 100_000))
	case "flood":
		return flood(args[0])
	case "spawn": // address
		self, _ := os.Executable()
		child := exec.Command(self, converterFlag, "linger", args[0])
		child.Stderr = os.Stderr
		return child.Run()
	case "linger": // address
		conn, err := net.Dial("tcp", args[0])
		if err != nil {
			return err
		}
		_, err = io.Copy(io.Discard, conn)
		return err
	}
	return nil
}

func upper(args []string) error {
	data, err := io.ReadAll(os.Stdin)
	if args[0] != "-" {
		data, err = os.ReadFile(args[0])
	}
	if err != nil {
		return err
	}
	if len(args) > 2 {
		if _, err := os.MkdirTemp(args[2], "run"); err != nil {
			return err
		}
	}
	if string(data) == "broken" {
		return errors.New("cannot make sense of it")
	}
	if args[1] != "-" {
		fmt.Println("chatter that is not the result")
		return os.WriteFile(args[1], bytes.ToUpper(data), 0o600)
	}
	_, err = os.Stdout.Write(bytes.ToUpper(data))
	return err
}

func flood(name string) (err error) {
	out := os.Stdout
	if name != "-" {
		if out, err = os.Create(name); err != nil {
			return err
		}
	}
	for err == nil {
		_, err = out.Write(make([]byte, 4096))
		time.Sleep(time.Millisecond) // spares the disk
	}
	return err
}
