package store_test

import (
	"bufio"
	"cmp"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"holterm/store"
	"holterm/testdata/need"
	"holterm/testdata/terminal"
)

// BenchmarkDay compares the CPU time of whole analyses of one day of two leads in each format.
func BenchmarkDay(b *testing.B) {
	const hours = 24
	hour := readAll(b, open(b, need.Shared(b, "data/edb/e0103_0000"), store.Options{}))
	var day [2][]int32
	for i := range hours * len(hour[0]) {
		for lead := range day {
			day[lead] = append(day[lead], int32(math.Round(float64(hour[lead][i%len(hour[0])])/5)))
		}
	}
	folder := save(b, b.TempDir(), files{
		"w.hea": []byte("w 2 250\nw.dat 212 200 12 0 0 0 0 V4\nw.dat 212 200 12 0 0 0 0 III\n"), "w.dat": encodeWFDB(b, 212, day[:]...),
		"e.edf": edfFile{names: []string{"V4", "III"}, rates: []int{250, 250}, signals: day[:]}.encode(),
	})
	saveTable(b, filepath.Join(folder, "timed.csv"), "time (s),V4 (mV),III (mV)", day, true)
	saveTable(b, filepath.Join(folder, "bare.csv"), "fs=250\nV4 (mV),III (mV)", day, false)

	program, md5sum := terminal.Build(b), need.Program(b, "md5sum")
	// Of several runs the quickest counts, as other work on the machine only adds time.
	least := map[string]float64{}
	run := func(program string, args ...string) float64 {
		cmd := exec.Command(program, args...)
		if cmd.Dir = folder; cmd.Run() != nil {
			b.Fatal(cmd, "failed")
		}
		seconds := (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
		least[cmd.String()] = min(cmp.Or(least[cmd.String()], seconds), seconds)
		return least[cmd.String()]
	}
	analysis := func(name string) float64 { return run(program, "analyze", "--json", name) }
	for b.Loop() {
		wfdb := analysis("w.hea")
		b.ReportMetric(wfdb, "WFDB-cpu-s")
		b.ReportMetric(analysis("e.edf")/wfdb, "EDF/WFDB")
		b.ReportMetric(analysis("timed.csv")/run(md5sum, "timed.csv"), "CSV/md5sum")
		b.ReportMetric(analysis("bare.csv")/run(md5sum, "bare.csv"), "CSV-without-times/md5sum")
	}
}

func saveTable(b *testing.B, path, head string, day [2][]int32, withTimes bool) {
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	out := bufio.NewWriter(file)
	_, _ = out.WriteString(head + "\n")
	thousandths := func(row []byte, n int64, end byte) []byte {
		if n < 0 {
			row, n = append(row, '-'), -n
		}
		return append(strconv.AppendInt(row, n/1000, 10), '.', byte('0'+n/100%10), byte('0'+n/10%10), byte('0'+n%10), end)
	}
	for i := range day[0] {
		row := out.AvailableBuffer()
		if withTimes {
			row = thousandths(row, 4*int64(i), ',')
		}
		_, _ = out.Write(thousandths(thousandths(row, 5*int64(day[0][i]), ','), 5*int64(day[1][i]), '\n'))
	}
	if err := cmp.Or(out.Flush(), file.Close()); err != nil {
		b.Fatal(err)
	}
}
