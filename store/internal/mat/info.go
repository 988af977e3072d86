package mat

import (
	"cmp"
	"math"
	"regexp"
	"strings"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
	"holterm/store/internal/strip"
)

// InfoExtension is that of the text which PhysioNet's wfdb2mat writes beside a MATLAB file.
const InfoExtension = ".info"

const maxInfoBytes = 1 << 20

var (
	infoRate  = regexp.MustCompile(`Sampling frequency: *([\d.]+) *Hz`)
	infoStart = regexp.MustCompile(`Start: *\[([\d:.]+) *([\d/]*)\]`)
	// infoRow has a signal's row, name, gain, base and unit.
	infoRow = regexp.MustCompile(`(?m)^\d+[ \t]+(.*?)[ \t]+(-?[\d.]+(?:[eE][-+]?\d+)?)[ \t]+(-?\d+)[ \t]+(\S+)[ \t\r]*$`)
)

// applyInfo names and scales the signals as the .info file says, if there is one.
func applyInfo(d disk.Disk, rec *record.Record, strips []strip.Strip) error {
	path, found := d.AnyCase(disk.Stem(rec.Files[0]) + InfoExtension)
	if !found {
		return nil
	}
	data, err := d.ReadFile(path, maxInfoBytes)
	if err != nil {
		return err
	}
	text := record.DecodeText(data)
	rate, rows := infoRate.FindStringSubmatch(text), infoRow.FindAllStringSubmatch(text, -1)
	if rate == nil || len(rows) != len(strips) {
		return record.Refuse("put the right one beside it, or move it away and give --rate and --unit",
			"%s does not give a sampling frequency and a row for each of the %d signals", path, len(strips))
	}
	rec.Files = append(rec.Files, path)
	if start := infoStart.FindStringSubmatch(text); start != nil {
		rec.SetStart("2/1/2006", start[2], start[1])
	}
	for i, row := range rows {
		gain, _ := record.ParseNumber(row[2])
		base, _ := record.ParseNumber(row[3])
		const uncalibratedGain = 200 // as in WFDB
		s := &strips[i]
		s.RateHz, _ = record.ParseNumber(rate[1])
		s.Name, s.Unit, s.Step = strings.TrimSpace(row[1]), row[4], 1/cmp.Or(gain, uncalibratedGain)
		s.Zero = -base * s.Step
		if counts, ok := s.Counts.(strip.Stored); ok && counts.Signed {
			counts.Invalid, counts.HasInvalid = -math.Ldexp(1, int(8*counts.Bytes-1)), true
			s.Counts = counts
		}
	}
	return nil
}
