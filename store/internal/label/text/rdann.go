package text

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"holterm/store/internal/wfdb"
)

// symbols has WFDB's mnemonic for each code, and a space where there is none.
const symbols = ` NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r`

func codeOf(symbol string) (wfdb.Code, bool) {
	i := strings.Index(symbols, symbol)
	return wfdb.Code(i), len(symbol) == 1 && i > 0
}

// rdannLine has a time and a sample number, or with rdann -x seconds, minutes and
// hours. Then come the symbol, the subtype, the channel, the number and any text.
var rdannLine = regexp.MustCompile(`^\s*(?:(?:\[[^\]]*\]|\d[\d:]*:[\d.,]+)\s+(\d{1,15})|(\d{1,9}[.,]\d+)\s+[\d.,]+\s+[\d.,]+)\s+(\S+)\s+(-?\d+)\s+(\d+)\s+(-?\d+)(?:\s+(.*?))?\s*$`)

func isRdann(text string) bool {
	const longestTitle = 10
	lines := strings.SplitN(strings.TrimSpace(text), "\n", longestTitle+1)
	for _, line := range lines[:min(len(lines), longestTitle)] {
		if rdannLine.MatchString(line) {
			return true
		}
	}
	return false
}

// Rdann reads the annotations that rdann has printed of a record with a frame rate.
func Rdann(text string, rateHz float64) (*wfdb.Annotations, error) {
	var file wfdb.Annotations
	for i, line := range strings.Split(text, "\n") {
		m := rdannLine.FindStringSubmatch(line)
		if line = strings.TrimSpace(line); m == nil {
			// A title and the column names begin with no time.
			if line == "" || line[0] == '#' || len(file.List) == 0 && !strings.ContainsAny(line[:1], "[0123456789") {
				continue
			}
			return nil, row{line: i + 1}.fail(errors.New("it lacks one of rdann's columns: time, sample, type, sub, chan and num"))
		}
		a := wfdb.Annotation{Text: m[7]}
		if a.Tick, _ = strconv.ParseInt(m[1], 10, 64); m[2] != "" {
			at, _ := number(m[2])
			a.Tick = int64(math.Round(at * rateHz))
		}
		subtype, _ := strconv.Atoi(m[4])
		num, _ := strconv.Atoi(m[6])
		a.Subtype, a.Num = int8(subtype), int8(num)
		var known bool
		if a.Code, known = codeOf(m[3]); !known {
			a.Code, a.Text = wfdb.CodeNote, m[3]+" "+a.Text
		}
		file.List = append(file.List, a)
	}
	return &file, nil
}
