package cohort

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"holterm/store/export"
	"holterm/store/internal/atomicfile"
)

const summaryName = "summary.csv"

// figures are the columns that are copied from a result's "summary".
var figures = []string{
	"analysable_s", "beat_count", "ectopic_count", "lowest_bpm", "mean_bpm", "highest_bpm",
	"longest_pause_s", "episode_count", "ischemic_count", "burden_s", "deepest_uv",
}

// laterFigures follow the message, so that no column of release 1 has moved.
var laterFigures = []string{
	"rhythm_assessed_s", "readable_s", "v_count", "s_count", "p_count", "q_count", "pause_count", "possible_pause_count",
	"v_couplet_count", "v_run_count", "longest_v_run_beats", "fastest_v_run_bpm", "sv_run_count", "af_count", "af_s", "vf_count", "vf_s",
	"paced_s", "sdnn_ms", "qtc_ms", "st_event_count", "ischemic_burden_s", "rate_related_burden_s", "sustained_count", "possible_episode_count",
}

var summaryColumns = slices.Concat([]string{"record", "status", "simulated", "duration_s"}, figures, []string{"message"}, laterFigures)

// Tally counts a cohort's members by their status in the summary.
type Tally struct{ Done, Failed, Pending int }

// SummaryPath is where [Output.Summarize] writes.
func (o *Output) SummaryPath() string { return filepath.Join(o.folder, summaryName) }

// Summarize writes a row for each member of the whole cohort, from the files in
// the folder. Another process may finish between our look and our write, and
// its newer summary be replaced by ours; so we look again after writing, and
// stop only if nothing changed or someone is still to finish and write.
func (o *Output) Summarize(members []Member) (Tally, error) {
	var written []byte
	for vanished := 0; ; {
		table, tally := o.summary(members)
		if bytes.Equal(table, written) || written != nil && tally.Pending > 0 {
			return tally, nil
		}
		switch err := o.write(o.SummaryPath(), atomicfile.Bytes(table)); {
		case err == nil:
			written = table
		case errors.Is(err, fs.ErrNotExist) && vanished < 10:
			vanished++ // a process that was starting took our unfinished file for a leftover
		default:
			return tally, err
		}
	}
}

func (o *Output) summary(members []Member) ([]byte, Tally) {
	var tally Tally
	rows := [][]string{summaryColumns}
	for _, m := range members {
		row := make([]string, len(summaryColumns))
		status, message := &row[1], &row[4+len(figures)]
		row[0] = export.Cell(m.Name)
		if cause, failed := o.failure(m); failed {
			*status, *message = "failed", export.Cell(cause)
			tally.Failed++
		} else if h, err := readHead(o.path(m, resultSuffix)); err != nil || h.stamp.Settings != o.settings {
			*status = "pending"
			tally.Pending++
		} else {
			*status, *message = "done", export.Cell(strings.Join(h.warnings, "; "))
			row[2], row[3] = strconv.FormatBool(h.simulated), h.duration.String()
			for i, name := range summaryColumns {
				if figure, given := h.summary[name]; given {
					row[i] = figure.String()
				}
			}
			tally.Done++
		}
		rows = append(rows, row)
	}
	var table bytes.Buffer
	_ = csv.NewWriter(&table).WriteAll(rows) // a buffer takes any write
	return table.Bytes(), tally
}

// isSummary reports whether a file is one of our summaries, and so no recording.
func isSummary(path string) bool {
	if filepath.Base(path) != summaryName {
		return false
	}
	data, _ := os.ReadFile(path)
	return bytes.HasPrefix(data, []byte(strings.Join(summaryColumns[:4], ",")))
}

// head is the start of a result, up to its summary.
type head struct {
	stamp     export.Stamp
	simulated bool
	duration  json.Number
	warnings  []string
	summary   map[string]json.Number
}

var errNotOurs = errors.New("not a result")

// readHead stops before the lists, which with the beats are megabytes long.
func readHead(path string) (head, error) {
	var h head
	file, err := os.Open(path)
	if err != nil {
		return h, err
	}
	defer func() { _ = file.Close() }()
	const opening = `{"format":`
	start, _ := io.ReadAll(io.LimitReader(file, int64(len(opening))))
	if !strings.HasPrefix(opening, string(start)) {
		return h, errNotOurs
	}
	decoder := json.NewDecoder(io.MultiReader(bytes.NewReader(start), file))
	_, err = decoder.Token()
	for err == nil {
		var key json.Token
		if key, err = decoder.Token(); err != nil {
			break
		}
		switch key {
		case "stamp":
			err = decoder.Decode(&h.stamp)
		case "simulated":
			err = decoder.Decode(&h.simulated)
		case "duration_s":
			err = decoder.Decode(&h.duration)
		case "warnings":
			err = decoder.Decode(&h.warnings)
		case "reviewer":
			return h, errNotOurs // an export of someone's review
		case "summary":
			err = decoder.Decode(&h.summary)
			return h, err
		default:
			err = decoder.Decode(new(json.RawMessage))
		}
	}
	return h, err
}
