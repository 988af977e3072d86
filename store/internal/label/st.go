package label

import (
	"regexp"
	"strconv"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/wfdb"
)

// subtypeRateRelated keeps an episode's class in the European spelling, which has
// no word for it. epicmp does not look at the subtype.
const subtypeRateRelated = 1

// stText matches the European and Long-Term spellings: an opening bracket or an
// "a" for the extremum, the kind of event, the lead, microvolts and a closing bracket.
var stText = regexp.MustCompile(`^([(aA]?)(ST|st|rtst|sst|sccst|urd|noi|GRST|LRST)(\d{1,3})([-+]\d{0,6})?(\)?)$`)

type episodeKey struct {
	lead  ecg.Lead
	class ecg.Class
}

type openEpisode struct {
	ecg.Episode
	hasPeak bool
}

// addST takes in an annotation about the ST segment, and reports whether it was one.
func (r *reader) addST(a wfdb.Annotation, text string, at time.Duration) bool {
	m := stText.FindStringSubmatch(text)
	if m == nil {
		return false
	}
	number, _ := strconv.Atoi(m[3])
	microvolts, _ := strconv.Atoi(m[4])
	lead, size, kind := ecg.Lead(number), ecg.Microvolts(microvolts), m[2]
	opens, peaks, closes := m[1] == "(", m[1] == "a" || m[1] == "A", m[5] == ")"
	switch {
	case a.Code == wfdb.CodeNote && kind == "st" && a.Subtype != subtypeText: // a European axis shift
		if opens {
			r.shifts[lead] = len(r.Shifts)
			r.Shifts = append(r.Shifts, ecg.Shift{Lead: lead, Time: at})
		} else if i, open := r.shifts[lead]; open && peaks {
			r.Shifts[i].Step = size
		}
	case a.Code == wfdb.CodeNote:
		return false
	case kind == "sst", kind == "sccst":
		r.Shifts = append(r.Shifts, ecg.Shift{Lead: lead, Time: at})
	case kind == "urd":
		r.setUnreadable(lead, opens, at)
	case kind == "noi", kind == "GRST", kind == "LRST": // the annotators' working marks
	default:
		key := episodeKey{lead, ecg.Ischemic}
		if kind == "rtst" || kind == "ST" && a.Subtype == subtypeRateRelated {
			key.class = ecg.RateRelated
		}
		if opens {
			r.closeEpisode(key, at)
			r.episodes[key] = &openEpisode{Episode: ecg.Episode{Lead: lead, Class: key.class, Span: ecg.Span{Start: at}}}
		}
		if peaks {
			e := r.episode(key)
			e.Peak, e.Deviation, e.hasPeak = at, size, true
		}
		if closes {
			r.episode(key)
			r.closeEpisode(key, at)
		}
		return opens || peaks || closes
	}
	return true
}

// episode returns the open episode. One with no start began with the recording,
// or as the lead's last episode ended.
func (r *reader) episode(key episodeKey) *openEpisode {
	if r.episodes[key] == nil {
		e := &openEpisode{Episode: ecg.Episode{Lead: key.lead, Class: key.class}}
		for i := len(r.Episodes) - 1; i >= 0; i-- {
			if r.Episodes[i].Lead == key.lead {
				e.Start = r.Episodes[i].End
				break
			}
		}
		r.episodes[key] = e
	}
	return r.episodes[key]
}

func (r *reader) closeEpisode(key episodeKey, at time.Duration) {
	e := r.episodes[key]
	if e == nil {
		return
	}
	if e.End = at; !e.hasPeak {
		e.Peak = e.Start + e.Length()/2
	}
	r.Episodes = append(r.Episodes, e.Episode)
	delete(r.episodes, key)
}
