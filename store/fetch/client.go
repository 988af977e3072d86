package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

const (
	// attempts is how often in a row a request may fail without getting any further.
	attempts     = 5
	maxRedirects = 10
	longestPause = time.Minute
)

// client makes requests that neither hang nor give up at the first failure.
type client struct {
	http              *http.Client
	firstPause, stall time.Duration
}

// final is a failure that another attempt would only repeat.
type final struct{ error }

func (f final) Unwrap() error { return f.error }

// refusal is a server's final answer that it will not give a file.
type refusal int

func (r refusal) Error() string {
	text := fmt.Sprintf("the server answers %d %s", int(r), http.StatusText(int(r)))
	if r == http.StatusUnauthorized || r == http.StatusForbidden {
		text += " (only open databases can be fetched)"
	}
	return text
}

// busy is a server's answer that it cannot serve just now.
type busy struct {
	status int
	wait   time.Duration
}

func (b busy) Error() string { return refusal(b.status).Error() }

func newClient(o Options) *client {
	return &client{
		firstPause: cmp.Or(o.firstPause, time.Second), stall: cmp.Or(o.stall, 30*time.Second),
		http: &http.Client{CheckRedirect: func(next *http.Request, via []*http.Request) error {
			switch {
			case len(via) >= maxRedirects:
				return final{errors.New("the server redirects in a circle")}
			case via[0].URL.Scheme == "https" && next.URL.Scheme != "https":
				return final{errors.New("the server redirects to an address that is not encrypted")}
			}
			return nil
		}},
	}
}

// retry repeats an attempt, with ever longer pauses. One that got further starts the count anew.
func (c *client) retry(ctx context.Context, note func(error), attempt func() (further bool, err error)) error {
	for failures := 0; ; {
		further, err := attempt()
		if further {
			failures = 0
		}
		failures++
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.As(err, new(final)), errors.As(err, new(refusal)), errors.As(err, new(*fs.PathError)):
			return err
		case failures == attempts:
			return fmt.Errorf("%w (tried %d times)", err, attempts)
		}
		note(err)
		var asked busy
		errors.As(err, &asked)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(max(c.firstPause<<(failures-1), asked.wait), longestPause)):
		}
	}
}

// get asks for a file from an offset on. The status of its reply is 200, 206 or 416.
func (c *client) get(ctx context.Context, address string, offset int64) (*http.Response, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	watch := &watchedBody{ctx: ctx, cancel: cancel, stall: c.stall}
	watch.timer = time.AfterFunc(c.stall, func() { cancel(fmt.Errorf("the server has sent nothing for %v", c.stall)) })
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		watch.stop()
		return nil, final{err}
	}
	request.Header.Set("User-Agent", "holterm")
	request.Header.Set("Accept-Encoding", "identity") // offsets and sizes must be those of the file
	if offset > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", offset))
	}
	reply, err := c.http.Do(request)
	if err != nil {
		if failure := new(url.Error); errors.As(err, &failure) {
			err = cmp.Or(context.Cause(ctx), failure.Err)
		}
		watch.stop()
		return nil, err
	}
	watch.body, reply.Body = reply.Body, watch
	status := reply.StatusCode
	if status == http.StatusOK || offset > 0 && (status == http.StatusPartialContent || status == http.StatusRequestedRangeNotSatisfiable) {
		return reply, nil
	}
	_ = watch.Close()
	if status >= http.StatusInternalServerError || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout {
		seconds, _ := strconv.ParseUint(reply.Header.Get("Retry-After"), 10, 16)
		return nil, busy{status, time.Duration(seconds) * time.Second}
	}
	return nil, refusal(status)
}

// watchedBody ends a request when its server falls silent. A slow one may take as long as it needs.
type watchedBody struct {
	body   io.ReadCloser
	ctx    context.Context
	cancel context.CancelCauseFunc
	timer  *time.Timer
	stall  time.Duration
}

func (w *watchedBody) Read(p []byte) (int, error) {
	w.timer.Reset(w.stall)
	n, err := w.body.Read(p)
	switch {
	case err == nil || errors.Is(err, io.EOF):
	case w.ctx.Err() != nil:
		err = context.Cause(w.ctx)
	case errors.Is(err, io.ErrUnexpectedEOF):
		err = errors.New("the connection was cut")
	}
	return n, err
}

func (w *watchedBody) Close() error {
	defer w.stop()
	return w.body.Close()
}

func (w *watchedBody) stop() {
	w.timer.Stop()
	w.cancel(nil)
}
