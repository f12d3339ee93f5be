package s3source

import (
	"context"
	"errors"
	"net/http"

	"github.com/larder-go/larder/datasource/internal/nethttp"
	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/minio/minio-go/v7"
)

// GetRange sends no If-Range, which S3 does not know. The part's tag shows its version.
func (b *bucket) GetRange(ctx context.Context, name string, r remote.Range) (remote.Part, error) {
	if err := b.locate(ctx); err != nil {
		return remote.Part{}, err
	}
	var opts minio.GetObjectOptions
	if r.Known != "" {
		if err := opts.SetMatchETagExcept(r.Known); err != nil {
			return remote.Part{}, err
		}
	}
	if r.Length > 0 {
		opts.Set("Range", r.Field())
	}
	body, info, header, err := b.client.GetObject(ctx, b.name, b.prefix+name, opts)
	refusal, _ := errors.AsType[minio.ErrorResponse](err)
	if r.Length > 0 && refusal.StatusCode == http.StatusRequestedRangeNotSatisfiable {
		return b.GetRange(ctx, name, remote.Range{})
	} else if err != nil {
		return remote.Part{}, b.classify(err, false)
	}
	fields := nethttp.HeaderOf(header)
	part := remote.Part{Body: body, Whole: fields["content-range"] == "", Tag: tagOf(info), NoStore: remote.FreshnessOf(fields).NoStore}
	switch {
	case part.Whole || r.Length == 0:
		part.Whole, part.Total = true, nethttp.PlainSize(info.Size, header)
		part.Body, err = nethttp.Decode(body, header)
	case remote.IsEncoded(fields): // a range of the compressed bytes is of no use
		body.Close()
		return b.GetRange(ctx, name, remote.Range{})
	default:
		if err = part.Place(fields["content-range"]); err != nil {
			body.Close()
		}
	}
	return part, err
}
