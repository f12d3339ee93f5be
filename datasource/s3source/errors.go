package s3source

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"

	"github.com/larder-go/larder/datasource/internal/nethttp"
	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/minio/minio-go/v7"
)

// errNoBucket is not fs.ErrNotExist, which an overlay or an optional look-up would pass over in silence.
var errNoBucket = errors.New("the store has no bucket")

// classify keeps a response's code but not its message, which can quote a key's ID or a token.
func (b *bucket) classify(err error, listing bool) error {
	response, answered := errors.AsType[minio.ErrorResponse](err)
	if _, unsent := errors.AsType[*url.Error](err); unsent || !answered {
		return nethttp.TransportError(err)
	}
	if response.StatusCode == 0 { // minio's own complaint about a request or an answer
		return err
	}
	detail := " (" + response.Code + ")"
	if response.Region != "" && response.StatusCode != http.StatusNotFound {
		detail += "; the bucket's region is " + response.Region
	}
	err = remote.StatusError(response.StatusCode, nil, detail)
	switch response.Code {
	case "NoSuchBucket":
		return fmt.Errorf("%w %q (NoSuchBucket); check its name and the endpoint", errNoBucket, b.name)
	case "AccessDenied":
		if response.StatusCode == http.StatusForbidden && !listing {
			return remote.ForbiddenError(b.forbiddenMissing, detail)
		}
	case "RequestTimeout", "Throttling", "ThrottlingException":
		return remote.Temporary(err)
	case "AuthorizationHeaderMalformed", "InvalidRegion":
		if b.region == "" && response.Region != "" { // minio has noted the region for its next attempt
			return remote.Temporary(err)
		}
	case "ExpiredToken", "InvalidToken":
		return fmt.Errorf("%w: %w", fs.ErrPermission, err)
	}
	return err
}
