package review

import (
	"encoding/json"
	"os"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/atomicfile"
)

// Place is where a reviewer was in a recording.
type Place struct {
	Cursor time.Duration
	// Window is the length of trace on screen.
	Window time.Duration
	// Lead is the one in focus, and Leads are those shown.
	Lead  ecg.Lead
	Leads []ecg.Lead
	// Gain is in the viewer's own unit.
	Gain float64
	Raw  bool
	// Selected is the selected episode, if any.
	Selected ID
}

const placeVersion = 1

type storedPlace struct {
	Format   int          `json:"format"`
	Cursor   milliseconds `json:"cursor_ms"`
	Window   milliseconds `json:"window_ms"`
	Lead     ecg.Lead     `json:"lead"`
	Leads    []ecg.Lead   `json:"leads,omitempty"`
	Gain     float64      `json:"gain"`
	Raw      bool         `json:"raw"`
	Selected ID           `json:"selected,omitempty"`
}

// placeFolders never include the recording's: looking at it leaves no trace there.
func (r *Review) placeFolders() []folder {
	if r.options.Folder == "" {
		return []folder{dataFolder("places")}
	}
	return []folder{dataFolder("places"), {path: r.options.Folder}}
}

func (r *Review) placeName() string { return r.localName() + ".place" }

// LastPlace returns what [Review.SavePlace] last saved for this review, if anything.
func (r *Review) LastPlace() (Place, bool) {
	for _, f := range r.placeFolders() {
		var p storedPlace
		data, err := f.read(r.placeName())
		if err == nil && json.Unmarshal(data, &p) == nil && p.Format == placeVersion &&
			p.Cursor >= 0 && p.Cursor <= toMilliseconds(r.subject.layout.Duration()) && p.Window >= 0 {
			return Place{p.Cursor.duration(), p.Window.duration(), p.Lead, p.Leads, p.Gain, p.Raw, p.Selected}, true
		}
	}
	return Place{}, false
}

// SavePlace remembers a place, in the user's data folder or failing that in
// Options.Folder. It waits for the disk.
func (r *Review) SavePlace(p Place) error {
	data, err := json.Marshal(storedPlace{placeVersion, toMilliseconds(p.Cursor), toMilliseconds(p.Window), p.Lead, p.Leads, p.Gain, p.Raw, p.Selected})
	if err != nil || r.options.ReadOnly {
		return err
	}
	for _, f := range r.placeFolders() {
		err = f.within(true, func(root *os.Root) error {
			return atomicfile.Write(root, r.placeName(), atomicfile.Replace, atomicfile.Bytes(data))
		})
		if err == nil {
			break
		}
	}
	return err
}
