package store_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"

	"holterm/analysis/ecg"
	"holterm/store"
)

const tableRows = 700

// sheet writes wave(…, 0) and wave(…, 1), at 15 µV a count and 360 Hz, in the notation of a
// pattern: A and B are millivolts, a and b microvolts, S seconds, M milliseconds, N a counter,
// and C a clock that passes midnight.
func sheet(head, pattern string) string {
	var text strings.Builder
	text.WriteString(head)
	a, b := wave(tableRows, 0), wave(tableRows, 1)
	short := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 32) }
	for i := range a {
		ms := math.Round(float64(i) / 0.36)
		clock := time.Date(2021, 3, 14, 23, 59, 59, 0, time.UTC).Add(time.Duration(ms) * time.Millisecond)
		cells := map[rune]any{
			'A': short(float64(a[i]) * 0.015), 'B': short(float64(b[i]) * 0.015), 'a': a[i] * 15, 'b': b[i] * 15,
			'E': fmt.Sprintf("%.4E", float64(a[i])*15e-6), 'S': fmt.Sprintf("%.3f", ms/1000), 'M': int(ms) + 665440,
			'N': i + 1, 'W': i % 16, 'C': clock.Format("15:04:05.000"), 'D': clock.Format("2006-01-02"), 'P': clock.Format("3:04:05.000 PM"),
		}
		for _, r := range pattern {
			if cell, ok := cells[r]; ok {
				fmt.Fprint(&text, cell)
			} else {
				text.WriteRune(r)
			}
		}
	}
	return text.String()
}

func commas(text string) string { return strings.ReplaceAll(text, ".", ",") }

func openIn(t testing.TB, all files, path string, o store.Options) *store.Recording {
	t.Helper()
	rec, err := store.OpenIn(all, path, o)
	if err != nil {
		t.Fatal(err)
	}
	return rec
}

func readAll(t testing.TB, src ecg.Source) [][]float32 {
	t.Helper()
	dst := buffers(src.Layout(), src.Layout().Samples)
	if err := src.Read(dst, 0); err != nil {
		t.Fatal(err)
	}
	return dst
}

func expectCounts(t *testing.T, got []float32, counts []int32, microvolts float64) {
	t.Helper()
	if len(got) != len(counts) {
		t.Fatalf("got %d samples, want %d", len(got), len(counts))
	}
	for i, count := range counts {
		if !(math.Abs(float64(got[i])-float64(count)*microvolts) < 0.01) {
			t.Fatalf("sample %d is %v µV, want %v", i, got[i], float64(count)*microvolts)
		}
	}
}

func TestTablesAsTheyAreSaved(t *testing.T) {
	skipIfShort(t)
	clean := sheet("time (s),II (mV),V5 (µV)\n", "S,A,b\n")
	latin, _ := charmap.Windows1252.NewEncoder().String(clean)
	flags := store.Options{RateHz: 360, Unit: store.Millivolt}
	thousands := regexp.MustCompile(`(\d)(\d{3})\b`)
	for name, c := range map[string]struct {
		text    string
		leads   string
		options store.Options
		warning string
	}{
		"a title like a mark":    {text: "Channel WAVEFORMS\n" + clean},
		"a title like XML":       {text: "<export>\n" + clean},
		"clean":                  {text: clean},
		"byte-order mark":        {text: "\uFEFF" + clean},
		"UTF-16":                 {text: string(encodeUTF16("\uFEFF"+strings.ReplaceAll(clean, "\n", "\r\n"), binary.LittleEndian))},
		"UTF-16, big, no mark":   {text: string(encodeUTF16(clean, binary.BigEndian))},
		"Windows-1252":           {text: latin},
		"CR alone":               {text: strings.ReplaceAll(clean, "\n", "\r")},
		"no last line break":     {text: strings.TrimSpace(clean)},
		"empty rows":             {text: sheet("\n,,\ntime (s),II (mV),V5 (µV)\n\n", "S,A,b\n,,\n\n")},
		"semicolons":             {text: commas(sheet("sep=;\nZeit [s];II [mV];V5 [uV]\n", "S;A;b\n"))},
		"quoted decimal commas":  {text: strings.ReplaceAll(commas(sheet("t/s|II/mV|V5/uV\n", "\"S\"|\"A\"|b\n")), "|", ",")},
		"tabs, one trailing":     {text: sheet("time_s\tII_mV\tV5_uV\t\n", "S\tA\tb\t\n")},
		"spaces":                 {text: sheet("Elapsed time (s) Lead II (mV) V5 (uV)\n", "  S A   b\n")},
		"spaces, decimal commas": {text: commas(sheet("time II V5\ns mV uV\n", "S A b\n"))},
		"comma and space":        {text: sheet("time, II, V5\n(s), (mV), (uV)\n", "S, A, b\n")},
		"titles and metadata":    {text: sheet("Holter export,,\n2021,,\nHeart rate,72,bpm\nLow-pass filter,40 Hz,\n\ntime,II,V5\ns,mV,uV\n---,---,---\n", "S,A,b\n")},
		"rate in metadata":       {text: sheet("# Sampling frequency: 360 Hz\n# Units: mV\n# II,V5\n", "A,B\n")},
		"interval in metadata":   {text: sheet("Sample interval (ms);2,7777777778\nEinheit;µV\nII;V5\n", "a;b\n")},
		"index":                  {text: sheet(",time,II (mV),V5 (mV)\n", "N,S,A,B\n")},
		"index with no heading":  {text: sheet("\"time\" \"II_mV\" \"V5_mV\"\n", "\"N\" S A B\n")},
		"wrapping counter":       {text: sheet("seq,II,V5\n", "W,A,B\n"), options: flags},
		"milliseconds":           {text: sheet("Time [ms],II [mV],V5 [mV]\n", "M,A,B\n")},
		"time with no unit":      {text: sheet("Timestamp,II (mV),V5 (mV)\n", "M,A,B\n"), warning: "read as milliseconds"},
		"time last":              {text: sheet("II (mV),V5 (mV),time\n", "A,B,S\n")},
		"clock":                  {text: sheet("time,II (mV),V5 (mV)\n", "C,A,B\n")},
		"twelve-hour clock":      {text: sheet("time,II (mV),V5 (mV)\n", "P,A,B\n")},
		"clock, decimal commas":  {text: commas(sheet("Zeit;II (mV);V5 (mV)\n", "C;A;B\n"))},
		"date and clock":         {text: sheet("when,II (mV),V5 (mV)\n", "DTC+01:00,A,B\n")},
		"date apart":             {text: sheet("date\ttime\tII (mV)\tV5 (mV)\n", "D\tC\tA\tB\n")},
		"text and other signals": {text: sheet("time,event,II (mV),resp (mV),V5 (mV),note\n", "S,ok,A,b,B,\n")},
		"volts with exponents":   {text: sheet("time,II (V),V5 (mV)\n", "S,E,B\n")},
		"grouped thousands":      {text: thousands.ReplaceAllString(sheet("II (uV);V5 (uV)\n", "a;b\n"), "$1.$2"), options: store.Options{RateHz: 360}},
		"typographic minus":      {text: strings.ReplaceAll(clean, "-", "−")},
		"header repeated":        {text: strings.Replace(clean, "\n1.000,", "\ntime (s),II (mV),V5 (µV)\n# page 2\n1.000,", 1)},
		"footer":                 {text: clean + "Total,1,2\nend of export\n", warning: `line 702: "Total" in column 1`},
		"last row cut":           {text: clean + "1.944,0.1", warning: "cut short"},
		"rate that disagrees":    {text: sheet("time (ms),II,V5\n", "N,A,B\n"), options: flags, warning: "suggest 1000 Hz"},
		"lone column":            {text: sheet("", "A\n"), leads: "signal 0", options: flags},
		"lone decimal commas":    {text: commas(sheet("", "A\n")), leads: "signal 0", options: flags},
		"two whole numbers":      {text: sheet("Timestamp (ms),ECG (uV)\n", "M,a\n"), leads: "ECG"},
		"no header":              {text: sheet("", "S,A\n"), leads: "signal 0", options: store.Options{Unit: store.Millivolt}},
		"index, no header":       {text: sheet("", "N A\n"), leads: "signal 0", options: flags},
		"columns by number":      {text: sheet(",0\n", "N,A\n"), leads: "signal 0", options: flags},
	} {
		t.Run(name, func(t *testing.T) {
			rec := openIn(t, files{"r.CSV": []byte(c.text)}, "r.CSV", c.options)
			if c.leads == "" {
				c.leads = "II V5"
			}
			if got := leadNames(rec); got != c.leads || math.Abs(rec.Layout().RateHz-360) > 1e-6 {
				t.Fatalf("got %q at %v Hz, want %q at 360 Hz", got, rec.Layout().RateHz, c.leads)
			}
			for i, lead := range readAll(t, rec) {
				expectCounts(t, lead, wave(tableRows, i), 15)
			}
			expectWarning(t, rec.Warnings, c.warning)
		})
	}
}

func leadNames(src ecg.Source) string {
	var names []string
	for _, channel := range src.Layout().Channels {
		names = append(names, channel.Name)
	}
	return strings.Join(names, " ")
}

// expectWarning wants none for "".
func expectWarning(t *testing.T, warnings []string, want string) {
	t.Helper()
	if got := strings.Join(warnings, "\n"); !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("the warnings are %q, want %q", got, want)
	}
}

func TestTablesThatCannotBeKnownNameTheRemedy(t *testing.T) {
	skipIfShort(t)
	clean := sheet("time,II (mV)\n", "S,A\n")
	for text, want := range map[string]string{
		sheet("II (mV)\n", "A\n"):                                      "with --rate",
		sheet("", "A\n"):                                               "with --rate, and the unit with --unit",
		sheet("time,II\n", "S,A\n"):                                    "unit of II; give it with --unit",
		sheet("time,II (adu)\n", "S,a\n"):                              "no voltage; give its unit with --unit",
		sheet("time,II (mV)\n", "N,A\n"):                               "with --rate",
		sheet("time (s),II (mV)\n", "N,A\n"):                           "1 Hz is too slow",
		sheet("time,resp (mV)\n", "S,A\n"):                             "--leads from 0 (resp)",
		sheet("time,II (mV)\n", "S,A mV\n"):                            "plain numbers",
		commas(sheet("time,II (mV)\n", "S,A\n")):                       "decimal commas",
		"Lead;Lead I\nfs;512\n" + strings.Repeat("57;992\n-1;5\n", 20): "names one lead but has two columns",
		strings.Repeat("57,992\n12,345\n", 20):                         "one number with a decimal comma, or two",
		strings.Replace(clean, "\n1.000,", "\n1.000,x", 1):             "line 362:",
		strings.Replace(clean, "\n0.000,", "\n0.000,x", 1):             "line 2:",
		strings.Replace(clean, "\n1.000,", "\n0.200,", 1):              "line 362: the time goes back",
		strings.Repeat(strings.Repeat("1,", 300)+"1\n", 3):             "the limit is 256",
		"Sample rate: 50 kHz\n" + sheet("", "A\n"):                     "up to 32768 Hz",
		sheet("time,II (mV),V5 (mV)\nabout 0,0.5,0.5\n", "S,A,B\n"):    "line 2:",
		strings.Repeat("1 ", 1<<20):                                    "line 1 is longer",
		"Dear colleague,\nthe recording follows tomorrow.\nRegards,\n": "not a WFDB, EDF",
	} {
		_, err := store.OpenIn(files{"r.txt": []byte(text)}, "r.txt", store.Options{})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "r.txt") {
			t.Errorf("%.40q gives %v, want %q", text, err, want)
		}
	}
}

func TestATableKeepsItsClockAndGaps(t *testing.T) {
	lines := strings.SplitAfter(sheet("time,II (mV)\n", "D C,A\n"), "\n")
	text := strings.Join(lines[:1+180], "") + strings.Join(lines[1+540:], "")
	rec := openIn(t, files{"r.csv": []byte(text)}, "r.csv", store.Options{})
	if want := time.Date(2021, 3, 14, 23, 59, 59, 0, time.UTC); !rec.Start.Equal(want) || !rec.HasClock || !rec.HasDate {
		t.Errorf("it starts at %v, want %v", rec.Start, want)
	}
	if gaps, want := rec.Gaps(), (ecg.Span{Start: 500 * time.Millisecond, End: 1500 * time.Millisecond}); len(gaps) != 1 || gaps[0] != want {
		t.Fatalf("the gaps are %v at %v Hz, want %v", gaps, rec.Layout().RateHz, want)
	}
	lead := readAll(t, rec)[0]
	expectCounts(t, lead[540:], wave(tableRows, 0)[540:], 15)
	if lead[180] == lead[180] || lead[539] == lead[539] { //nolint:staticcheck // NaN
		t.Error("the gap holds samples")
	}
	expectWarning(t, rec.Warnings, "gaps")
}

func TestUnevenTimesAreNeverPassedOver(t *testing.T) {
	skipIfShort(t)
	table := func(timeOf func(row int) any) files {
		text := []byte("time,II (uV)\n")
		for row, count := range wave(8000, 0) {
			text = fmt.Appendf(text, "%v,%d\n", timeOf(row), count)
		}
		return files{"r.csv": text}
	}
	slowing := table(func(row int) any { return float64(4*row+4*max(row-4000, 0)) / 1000 })
	expectWarning(t, openIn(t, slowing, "r.csv", store.Options{}).Warnings, "stray from that by up to 8.0 s")

	minutes := table(func(row int) any { return fmt.Sprintf("13:%02d", row/3000) })
	if _, err := store.OpenIn(minutes, "r.csv", store.Options{}); err == nil || !strings.Contains(err.Error(), "too coarse") {
		t.Errorf("hours and minutes give %v", err)
	}

	twoDays := table(func(row int) any {
		return time.Date(2021, 3, 1+row/4000, 8, 0, 0, row*4e6, time.UTC).Format("2006-01-02 15:04:05.000")
	})
	if gaps := openIn(t, twoDays, "r.csv", store.Options{}).Gaps(); len(gaps) != 1 || gaps[0].Length() != 24*time.Hour {
		t.Errorf("a day's pause gives the gaps %v", gaps)
	}
}

func TestALongTableIsReadByRange(t *testing.T) {
	skipIfShort(t)
	counts := wave(40_000, 2)
	var text strings.Builder
	for i, count := range counts { // the clock ticks only once a second
		fmt.Fprintf(&text, "%s;%d\r\n\r\n", time.Time{}.Add(time.Duration(i+77)*time.Second/128).Format("15:04:05"), count)
	}
	rec := openIn(t, files{"r.txt": encodeUTF16(text.String(), binary.LittleEndian)}, "r.txt", store.Options{Unit: store.Microvolt})
	if layout := rec.Layout(); layout.RateHz != 128 || layout.Samples != 40_000 {
		t.Fatalf("got %+v", layout)
	}
	dst := buffers(rec.Layout(), 9000)
	for _, from := range []int64{31_000, 0, 12_345} {
		if err := rec.Read(dst, from); err != nil {
			t.Fatal(err)
		}
		expectCounts(t, dst[0], counts[from:][:9000], 1)
	}
}
