package viewer

import (
	"strings"
	"testing"

	"holterm/store"
	"holterm/store/review"
	"holterm/testdata/need"
)

func TestDecidingAcuteElevationInARealInferiorInfarct(t *testing.T) {
	rec, err := store.Open(need.Shared(t, "formats/philips/sierra_103.xml"), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rec.Close() }()
	o := options(t, rec)
	o.Pages = allPages()
	const found, rejected = "Acute ST elevation, inferior: II +", "Rejected by the reviewer"
	u := open(t, o).settle().keys("#").sees("▸!acute ST elevation", found)
	equal(t, "the lead in focus", u.scene().Layout.Name(u.scene().Lead), "III")

	equal(t, "the decision", u.keys("ex\x1b").decided(review.AcuteElevation), "r")
	u.keys("6").until(func() bool { return strings.Contains(u.screen(), "aVL") }).sees(rejected + ": " + found)
	u.keys("1").sees("rejected acute ST elevation", "No fibrillation")

	equal(t, "the decision", u.keys("a").decided(review.AcuteElevation), "a")
	u.sees(found).lacks("rejected", "No fibrillation")
	u.keys("6").until(func() bool { return strings.Contains(u.screen(), "aVL") }).sees(found, "J point; accepted").lacks(rejected)
}
