package viewer

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/ui/internal/page"
	"holterm/ui/internal/reading"
)

// mostlyOff is five minutes of which only the first has a signal.
func mostlyOff(t *testing.T) ecg.Source {
	record := threeEpisodes(t)
	samples := make([]float32, record.Layout().Sample(5*minute))
	if err := record.Read([][]float32{samples[:len(samples)/5], nil}, 0); err != nil {
		t.Fatal(err)
	}
	source, err := ecg.NewMemory(record.Layout().RateHz, []string{"II"}, [][]float32{samples})
	if err != nil {
		t.Fatal(err)
	}
	return source
}

func (u *user) small() *user {
	u.send(tea.WindowSizeMsg{Width: 80, Height: 24})
	return u
}

func TestTheRhythmLaneShowsWhatWasNotAssessed(t *testing.T) {
	lane := regexp.MustCompile(`\nrhythm .*░{20}`)
	u := analysed(t)
	equal(t, "that the lane has a gap", lane.MatchString(u.screen()), false)
	equal(t, "that it has one with both leads unreadable", lane.MatchString(u.keys("eg5:00\n!g9:00\n!↓!g5:00\n!").screen()), true)
}

func TestNoEpisodesIsNoReassuranceWhereLittleCanBeRead(t *testing.T) {
	o := options(t, mostlyOff(t))
	o.Pages = reading.Pages()
	u := open(t, o).settle().small()
	u.sees("% that can be read", "rhythm was not assessed", " warnings (i)")
	u.keys("4").sees("% that can be read", "Press i for why")
}

func TestTheReportsNameIsOnASmallScreen(t *testing.T) {
	analysed(t).small().keys("eR").sees("test-ana.pdf")
}

func TestTheTuningPanelExplainsWhatTheStatusLineCannotHold(t *testing.T) {
	u := analysed(t).small().keys("t")
	words := strings.Fields(u.run.Tuning.Chosen().Help)
	u.sees(words[len(words)-1])
	u.keys("→").sees("Result:")
}

func TestMincholesShiftsComeWithAWarning(t *testing.T) {
	o := options(t, threeEpisodes(t))
	o.Params.Cause = "minchole"
	open(t, o).settle().small().sees("by minchole are little better than chance")
}

func TestOnlyCtrlCQuitsTheProgram(t *testing.T) {
	for key, want := range map[string]bool{"q": false, "\x03": true} {
		u := open(t, options(t, mostlyOff(t))).burst(key)
		equal(t, "quitting", u.quitting, true)
		equal(t, "quitting the program", u.QuitsProgram(), want)
	}
}

func TestTheReferenceFollowsTheProtocolUnlessTheUserNamedIt(t *testing.T) {
	record, path := threeEpisodes(t), filepath.Join(t.TempDir(), "day")
	o := options(t, record)
	_, err := store.WriteRecord(t.Context(), path, record, store.WriteOptions{})
	for extension, count := range map[string]int{".sta": 3, ".stb": 2, ".stc": 1} {
		var file strings.Builder
		err = errors.Join(err, store.WriteLabels(&file, &ecg.Labels{Episodes: record.Labels().Episodes[:count]}, record.Layout().RateHz))
		err = errors.Join(err, os.WriteFile(path+extension, []byte(file.String()), 0o600))
	}
	if err != nil {
		t.Fatal(err)
	}
	if o.Recording, err = store.Open(path, store.Options{}); err != nil {
		t.Fatal(err)
	}
	defer o.Recording.Close() //nolint:errcheck // only read
	for annotator, want := range map[string]int{"stb": 3, "stc": 1} {
		o.Annotator, o.Labels = annotator, func() (*ecg.Labels, error) { return o.Recording.Labels(annotator) }
		u, params := open(t, o).settle(), o.Params
		params.Protocol = "A"
		u.send(page.SetParams{Params: params})
		equal(t, "the episodes in the lane opened as "+annotator, len(u.settle().move.Trends.Others[0].Episodes), want)
		equal(t, "the notice of another protocol", strings.Contains(u.keys("l").screen(), "Lane ref is by protocol C"), annotator == "stc")
	}
}

func TestAStretchThatIsBegunSaysHowToEndIt(t *testing.T) {
	u := analysed(t).small().keys("eEll").sees("E again ends it here", "2000 ms")
	u.keys("\x1bcl").sees("Calipers")
}
