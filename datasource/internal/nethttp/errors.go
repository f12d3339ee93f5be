package nethttp

import (
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/larder-go/larder/datasource/internal/remote"
)

// TransportError classifies a request that got no answer, and drops its URL,
// which may hold credentials.
func TransportError(err error) error {
	if u, ok := errors.AsType[*url.Error](err); ok {
		err = u.Err
	}
	if strings.HasPrefix(err.Error(), "failed to parse Location header") { // it quotes the header, which may repeat the query
		return errors.New("the server redirected to a malformed URL")
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return remote.Unreachable(err) // as behind a hotel's login page
	}
	if dns, ok := errors.AsType[*net.DNSError](err); ok && dns.IsNotFound {
		return remote.Unreachable(remote.Temporary(err)) // many systems say so when they are offline
	}
	if errors.Is(err, http.ErrSchemeMismatch) {
		return err
	}
	return remote.Temporary(err)
}
