package main

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"strings"
	"testing"
)

var tinyRecord = map[string]string{
	"r1.hea": "r1 2 250 2 09:30:00 24/12/2020\nr1.dat 16 10/mmHg 16 0 0 3 0 ABP\nr1.dat 16 200 16 0 0 99 0 ecg ii\n# Age: 62 Sex: M \x1b[2J\n",
	"r1.dat": "\x01\x00\x02\x00\x02\x00\x03\x00",
	"r1.atr": "\x01\x04\x00\x00",
}

func expectOutput(t *testing.T, commandLine string, status int, inStdout, inStderr string) {
	t.Helper()
	stdout, stderr := exits(t, status, commandLine)
	if !strings.Contains(stdout, inStdout) || !strings.Contains(stderr, inStderr) || strings.Contains(stdout+stderr, "\x1b") {
		t.Errorf("%s prints\n%s%s\nwant %q and %q", commandLine, stdout, stderr, inStdout, inStderr)
	}
}

func TestInfoDescribesARecording(t *testing.T) {
	inEmptyFolder(t)
	for name, content := range tinyRecord {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	expectOutput(t, "info r1 --json", 0, `{"record":"r1","duration_s":0.008,"file_format":"WFDB","start_date":"2020-12-24","start_time":"09:30:00",`+
		`"simulated":false,"signals":[{"name":"ABP","rate_hz":250,"samples":2,"unit":"mmHg","ecg":false},`+
		`{"name":"ecg ii","rate_hz":250,"samples":2,"unit":"mV","ecg":true}],"gaps":[],"annotators":["atr"]}`+"\n", `checksum of signal "ecg ii"`)
	for _, want := range []string{"age 62, M", "atr: 1 beat", "ECG lead II"} {
		expectOutput(t, "info r1.atr", 0, want, "")
	}
	expectOutput(t, "info r1 --leads 0", 0, "ABP", "give its unit with --unit")
	expectOutput(t, "info r1 --leads V9", exitFailed, "", `no signal "V9"`)
	expectOutput(t, "info r2", exitFailed, "", "r2: ")
	expectOutput(t, "info r1 --unit furlong", exitWrongCall, "", "--unit must be")
	expectOutput(t, "info r1 --rate -1", exitWrongCall, "", "--rate")
}

func TestInfoGoesPastWhatItCannotRead(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate s --duration 2s")
	setContent(t, "s.csv", "")
	out, errs := exits(t, exitFailed, "info --json gone . s.csv s")
	wantPatterns(t, out, `\A\{"record":"s".*\n\z`)
	wantPatterns(t, errs, `gone: `, `\. is a folder; name a recording`, `s.csv: the file is empty`, `3 of 4 recordings failed`)

	setContent(t, "s.dat", "")
	expectOutput(t, "info s", exitFailed, "250 Hz", "holds no samples")
	if err := os.Remove("s.dat"); err != nil {
		t.Fatal(err)
	}
	out, errs = exits(t, exitFailed, "info s")
	wantPatterns(t, out, `250 Hz`)
	wantPatterns(t, errs, `\Aholterm: s.dat: .*\n\z`)
}

func TestAFetchedNameOpens(t *testing.T) {
	inEmptyFolder(t)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch folder, name := path.Split(r.URL.Path); {
		case folder != "/files/db/1.0.0/":
			http.NotFound(w, r)
		case name == "SHA256SUMS.txt":
			for name, content := range tinyRecord {
				fmt.Fprintf(w, "%x %s\n", sha256.Sum256([]byte(content)), name)
			}
		default:
			fmt.Fprint(w, tinyRecord[name])
		}
	}))
	defer server.Close()
	fetch := "fetch --server " + server.URL
	expectOutput(t, "info db/r1", exitFailed, "", "'holterm fetch db/r1' downloads it")
	expectOutput(t, fetch+" db/r1", 0, "physionet", "3 files checked")
	expectOutput(t, "info db/r1", 0, "atr: 1 beat", "")
	expectOutput(t, "info db/r2", exitFailed, "", "'holterm fetch db/r2' downloads it")
	expectOutput(t, fetch+" db/r2", exitFailed, "", "has no record r2")
	expectOutput(t, fetch+" db/r2 db/r1", exitFailed, "r1", "1 of 2 recordings failed")
	expectOutput(t, "fetch --server nowhere db", exitWrongCall, "", "no http or https address")
	expectOutput(t, fetch+" ../db", exitWrongCall, "", "expected a PhysioNet name")
}
