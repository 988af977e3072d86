package fetch

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

var published = map[string]string{
	"a.hea": "a 1 250 5000\na.dat 16\n", "a.dat": strings.Repeat("0123456789", 1000), "a.atr": "\x00\x00",
	"ab.hea":      "ab 1 250\nab.dat 16\n",
	"p 1/all.hea": "all/1 1 250\npart 2\n", "p 1/part.hea": "part 1 250\nraw#1.bin 16\n", "p 1/raw#1.bin": "1234",
}

// server publishes the database "db" in version 2.0.1 on loopback. Its trouble may answer
// the nth request for a.dat in its place.
type server struct {
	*httptest.Server
	mu     sync.Mutex
	ranges []string // of the requests for a.dat
}

type trouble func(n int, w http.ResponseWriter, r *http.Request) (answered bool)

func serve(t *testing.T, trouble trouble) *server {
	home := t.TempDir()
	for _, variable := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(variable, home)
	}
	s := new(server)
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		file := strings.TrimPrefix(strings.TrimPrefix(r.URL.Path, "/files/db/2.0.1/"), "/moved/")
		if r.URL.Path == "/files/db/2.0.1/a.dat" {
			s.mu.Lock()
			s.ranges = append(s.ranges, r.Header.Get("Range"))
			n := len(s.ranges)
			s.mu.Unlock()
			if trouble != nil && trouble(n, w, r) {
				return
			}
		}
		switch content, ok := published[file]; {
		case file == "/content/db/":
			http.Redirect(w, r, "/content/db/2.0.1/", http.StatusFound)
		case file == "/content/db/2.0.1/":
		case file == sumsFile:
			for name, content := range published {
				fmt.Fprintf(w, "%x %s\n", sha256.Sum256([]byte(content)), name)
			}
		case ok:
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
		default:
			http.NotFound(w, r)
		}
	}))
	t.Cleanup(s.Close)
	return s
}

func (s *server) options() Options {
	return Options{Server: s.URL, firstPause: time.Millisecond, stall: time.Minute}
}

func (s *server) asked() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.ranges)
}

// cached lists the files that have their names, and checks that they are as published.
func cached(t *testing.T) (names []string) {
	t.Helper()
	folder, _ := Path("db")
	_ = fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && entry.Name()[0] != '.' {
			if content, _ := os.ReadFile(filepath.Join(folder, name)); string(content) != published[name] {
				t.Errorf("%s is not as published", name)
			}
			names = append(names, name)
		}
		return nil
	})
	return names
}

// sendPart promises the rest of a.dat, and sends n bytes of it.
func sendPart(w http.ResponseWriter, r *http.Request, n int) {
	content, from := published["a.dat"], 0
	_, err := fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-", &from)
	w.Header().Set("Content-Length", strconv.Itoa(len(content)-from))
	if err == nil {
		w.Header().Set("Content-Range", fmt.Sprintf("bytes %d-%d/%d", from, len(content)-1, len(content)))
		w.WriteHeader(http.StatusPartialContent)
	}
	fmt.Fprint(w, content[from:min(from+n, len(content))])
	w.(http.Flusher).Flush()
}

func TestFetchTakesWhatANameNeeds(t *testing.T) {
	for name, want := range map[string][]string{
		"db/a":       {"a.atr", "a.dat", "a.hea"},
		"db/a.hea":   {"a.atr", "a.dat", "a.hea"},
		"db/2.0.1/a": {"a.atr", "a.dat", "a.hea"},
		"db/p 1/all": {"p 1/all.hea", "p 1/part.hea", "p 1/raw#1.bin"},
		"db/p 1/":    {"p 1/all.hea", "p 1/part.hea", "p 1/raw#1.bin"},
		"db":         {"a.atr", "a.dat", "a.hea", "ab.hea", "p 1/all.hea", "p 1/part.hea", "p 1/raw#1.bin"},
	} {
		o := serve(t, nil).options()
		var last Progress
		o.Progress = func(p Progress) { last = p }
		if err := Fetch(t.Context(), name, o); err != nil {
			t.Fatal(err)
		}
		if got := cached(t); !slices.Equal(got, want) || last.Done != len(want) || last.Files != len(want) || last.Bytes == 0 {
			t.Errorf("%s gives %q and ends at %+v, want %q", name, got, last, want)
		}
	}
}

func TestFetchOutlastsTrouble(t *testing.T) {
	for name, c := range map[string]struct {
		trouble trouble
		stall   time.Duration
		ranges  []string
	}{
		"slow": {func(_ int, w http.ResponseWriter, _ *http.Request) bool {
			for part := range slices.Chunk([]byte(published["a.dat"]), 500) {
				_, _ = w.Write(part)
				w.(http.Flusher).Flush()
				time.Sleep(70 * time.Millisecond)
			}
			return true
		}, time.Second, []string{""}},
		"stalled": {func(n int, w http.ResponseWriter, r *http.Request) bool {
			if n == 1 {
				sendPart(w, r, 3000)
				<-r.Context().Done()
			}
			return n == 1
		}, 500 * time.Millisecond, []string{"", "bytes=3000-"}},
		"cut more often than it may fail": {func(_ int, w http.ResponseWriter, r *http.Request) bool {
			sendPart(w, r, 1500)
			return true
		}, time.Minute, []string{"", "bytes=1500-", "bytes=3000-", "bytes=4500-", "bytes=6000-", "bytes=7500-", "bytes=9000-"}},
		"cut, with no ranges": {func(n int, w http.ResponseWriter, r *http.Request) bool {
			if r.Header.Del("Range"); n == 1 {
				sendPart(w, r, 3000)
			}
			return n == 1
		}, time.Minute, []string{"", "bytes=3000-"}},
		"redirected": {func(n int, w http.ResponseWriter, r *http.Request) bool {
			if n == 1 {
				sendPart(w, r, 3000)
			} else {
				http.Redirect(w, r, "/moved/a.dat", http.StatusTemporaryRedirect)
			}
			return true
		}, time.Minute, []string{"", "bytes=3000-"}},
		"busy": {func(n int, w http.ResponseWriter, _ *http.Request) bool {
			if n < 3 {
				w.WriteHeader([]int{1: 503, 2: 429}[n])
			}
			return n < 3
		}, time.Minute, []string{"", "", ""}},
		"corrupt once": {func(n int, w http.ResponseWriter, _ *http.Request) bool {
			if n == 1 {
				fmt.Fprint(w, strings.Repeat("x", 10000))
			}
			return n == 1
		}, time.Minute, []string{"", ""}},
	} {
		t.Run(name, func(t *testing.T) {
			s := serve(t, c.trouble)
			o := s.options()
			o.stall = c.stall
			if err := Fetch(t.Context(), "db/a", o); err != nil {
				t.Fatal(err)
			}
			if got := cached(t); len(got) != 3 || !slices.Equal(s.asked(), c.ranges) {
				t.Errorf("got %q after asking for %q, want all three after %q", got, s.asked(), c.ranges)
			}
		})
	}
}

func TestFetchNamesWhatFailed(t *testing.T) {
	status := func(code int) trouble {
		return func(_ int, w http.ResponseWriter, _ *http.Request) bool { w.WriteHeader(code); return true }
	}
	for _, c := range []struct {
		name     string
		trouble  trouble
		want     string
		requests int
	}{
		{"db/a", status(404), "a.dat: the server answers 404 Not Found", 1},
		{"db/a", status(403), "only open databases", 1},
		{"db/a", status(500), "500 Internal Server Error (tried 5 times); fetch again to resume", attempts},
		{"db/a", status(200), "does not match SHA256SUMS.txt", attempts},
		{"db/a", func(_ int, w http.ResponseWriter, r *http.Request) bool {
			http.Redirect(w, r, r.URL.Path, http.StatusFound)
			return true
		}, "redirects in a circle", maxRedirects},
		{"db/a", func(_ int, w http.ResponseWriter, r *http.Request) bool {
			r.Header.Del("Range")
			sendPart(w, r, 10)
			return true
		}, "the connection was cut", attempts},
		{"db/zz", nil, "db 2.0.1 has no record zz; its records have names like db/a", 0},
		{"db/all", nil, "try db/p 1/all", 0},
		{"other/a", nil, "other/1.0.0/SHA256SUMS.txt: the server answers 404", 0},
		{"db/../x", nil, ErrName.Error(), 0},
		{"/db", nil, ErrName.Error(), 0},
	} {
		s := serve(t, c.trouble)
		err := Fetch(t.Context(), c.name, s.options())
		if err == nil || !strings.Contains(err.Error(), c.want) || len(s.asked()) != c.requests || slices.Contains(cached(t), "a.dat") {
			t.Errorf("got %v after %d requests, want %q after %d, and no a.dat", err, len(s.asked()), c.want, c.requests)
		}
	}
}

func TestAMissingFileDoesNotStopADatabase(t *testing.T) {
	s := serve(t, func(_ int, w http.ResponseWriter, r *http.Request) bool { http.NotFound(w, r); return true })
	if err := Fetch(t.Context(), "db", s.options()); err == nil || len(cached(t)) != len(published)-1 {
		t.Errorf("got %q and %v, want all but a.dat and an error", cached(t), err)
	}
}

func TestALaterRunResumesKeepsAndRepairs(t *testing.T) {
	s := serve(t, func(n int, w http.ResponseWriter, r *http.Request) bool {
		if n == 1 {
			sendPart(w, r, 4000)
			<-r.Context().Done()
		}
		return n == 1
	})
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	o := s.options()
	var meanwhile error
	o.Progress = func(p Progress) {
		if p.File == "a.dat" && p.Have == 4000 && ctx.Err() == nil {
			meanwhile = Fetch(ctx, "db/ab", s.options())
			interrupt()
		}
	}
	if err := Fetch(ctx, "db/a", o); !errors.Is(err, context.Canceled) || slices.Contains(cached(t), "a.dat") {
		t.Fatalf("got %v and %q", err, cached(t))
	}
	if meanwhile == nil || !strings.Contains(meanwhile.Error(), "another holterm") {
		t.Errorf("a second download into the folder gives %v", meanwhile)
	}
	file, _ := Path("db/a.dat")
	for run := range 3 {
		if run == 2 {
			if err := os.WriteFile(file, bytes.Repeat([]byte{1}, 10000), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if err := Fetch(t.Context(), "db/a", s.options()); err != nil || len(cached(t)) != 3 {
			t.Fatalf("got %v and %q", err, cached(t))
		}
	}
	if want := []string{"", "bytes=4000-", ""}; !slices.Equal(s.asked(), want) {
		t.Errorf("asked for %q, want %q", s.asked(), want)
	}
}

func TestBadListsAreRefused(t *testing.T) {
	sum := strings.Repeat("ab", sha256.Size)
	for _, text := range []string{"", "<html>Sign in</html>", sum + " ../x", sum + " /x", sum + ` a\..\x`, sum, "abcd x"} {
		if list, err := parseSums(text); err == nil {
			t.Errorf("%q gives %v", text, list)
		}
	}
}

func FuzzSums(f *testing.F) {
	sum := strings.Repeat("ab", sha256.Size)
	f.Add(sum+" a.hea\r\n"+sum+" *./b/c.dat\n", "db/1.0.0/b/c")
	f.Fuzz(func(t *testing.T, text, wanted string) {
		list, _ := parseSums(text)
		n, err := parseName(wanted)
		if err == nil && !filepath.IsLocal(filepath.Join(n.database, n.record)) {
			t.Fatalf("%q leads out of the cache", wanted)
		}
		for _, file := range list.filesOf(n.record) {
			if !filepath.IsLocal(file) || !filepath.IsLocal(partOf(file)) {
				t.Fatalf("%q leads out of the database", file)
			}
		}
	})
}
