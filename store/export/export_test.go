package export

import (
	"encoding/json"
	"math"
	"reflect"
	"testing"
	"time"

	"holterm/analysis/ecg"
)

func TestJSONHasMillisecondsAndNoNaN(t *testing.T) {
	got, err := json.Marshal([]any{
		seconds(1234567 * time.Microsecond), seconds(31 * 24 * time.Hour), mark(ecg.Unplaced),
		number(math.NaN()), number(math.Inf(1)), rounded(-0.2, 0), rounded(72.46, 1), number(1e-30),
	})
	if want := "[1.235,2678400,null,null,null,0,72.5,1e-30]"; err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestTextStaysTextInASpreadsheet(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@x": "'@x", "\t=1": "' =1", "\r@x": "' @x", "a=1": "a=1", "": "",
	} {
		if got := Cell(text); got != want {
			t.Errorf("%q became %q", text, got)
		}
	}
}

func TestOverlappingEpisodesOfALeadAreJoinedForWFDB(t *testing.T) {
	e := func(lead ecg.Lead, start, peak, end time.Duration, uv ecg.Microvolts) ecg.Episode {
		return ecg.Episode{Lead: lead, Span: ecg.Span{Start: start, End: end}, Peak: peak, Deviation: uv}
	}
	got := withoutOverlaps([]ecg.Episode{e(0, 1, 2, 5, 100), e(1, 2, 3, 4, 100), e(0, 4, 6, 8, -200), e(0, 8, 9, 10, 100)})
	if want := []ecg.Episode{e(0, 1, 6, 8, -200), e(0, 8, 9, 10, 100), e(1, 2, 3, 4, 100)}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}
