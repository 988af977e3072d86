package text

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"holterm/analysis/ecg"
	"holterm/store/internal/label"
)

var tenMinutes = Recording{Recording: label.Recording{FrameRateHz: 250, Length: 10 * time.Minute, Signals: 2}, Name: "r"}

func short(l *ecg.Labels, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	var all []string
	for _, b := range l.Beats {
		all = append(all, fmt.Sprintf("%g%s", b.Peak.Seconds(), strings.Trim(string(rune(b.Class)), "\x00")))
	}
	for _, e := range l.Episodes {
		all = append(all, fmt.Sprint(e.Lead, e.Span, e.Peak, e.Deviation, " ", e.Class))
	}
	for _, e := range l.Rhythm {
		all = append(all, fmt.Sprint(e.Kind, e.Span))
	}
	return strings.Join(all, " ")
}

func read(data string) string {
	plain, isText := Decode([]byte(data))
	if !isText {
		return "no text"
	}
	return short(Labels(plain, tenMinutes))
}

func TestEachFormOfLabels(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("0.4\r\n1.2\r\n2\r\n")
	for want, forms := range map[string][]string{
		"0.4 1.2 2": {
			"0.4\n1.2\n2\n", wide, "\ufeff# mine\n0,4\n\n1,2\n2", "100\n300\n500\n", "1.0e+02\n3.0e+02\n5.0e+02\n", "0.4 1.2 2", "0.4, 1.2, 2", "[100, 300,\n 500]",
			"0:00.4\n0:01.2\n0:00:02\n", "Time (ms)\n400\n1200\n2000\n", "My beats\ntime_s\n2\n0,4\n1,2\n", ",sample\n0,100\n1,300\n2,500\n", `{"beats":[0.4,1.2,2]}`,
			"iso_s,onset_s,peak_s,offset_s,t_peak_s,t_end_s,kind\n,,0.4,,,,normal\n,1.15,1.2,,,,ectopic\n,,2,,,,paced\n",
		},
		"1 2 3": {"1\n2\n3\n"},
		"0.4N 1.2V 2S": {
			"0.4 N\n1.2 V\n2 A\n", "0,4;N\n1,2;V\n2;S\n", "sample\tsymbol\n50\t+\n100\tL\n300\tV\n500\tJ\n",
			`{"record":"q","beats":[]}` + "\n" + `{"format":1,"record":"r","beats":[{"peak_s":0.4,"class":"N"},{"peak_s":1.2,"onset_s":null,"class":"V"},{"peak_s":2,"class":"S"}]}`,
			"      Time   Sample #  Type  Sub Chan  Num\tAux\n    0:00.400      100     N    0    0    0\n    0:01.200      300     V    0    0    0\n    0:02.000      500     A    0    0    0\n",
			"[10:00:00.400 01/02/2003]      100     N    0    0    0\n[10:00:01.200 01/02/2003]      300     V    0    0    0\n[10:00:02.000 01/02/2003] 500 a 0 0 0\n",
			"    0.400  0.00667 0.0001111     N    0    0    0\n    1.200  0.02 0.0003333     V    0    0    0\n    2.000 0.03333 0.0005556 S 0 0 0\n",
		},
		"1 {10s 1m10s} 30s -150 ischemic": {
			"record,lead,start_s,peak_s,end_s,peak_uv,class,review,note\nr,1,10,30,70,-150,ischemic,accepted,\"a, b\"\nr,0,80,90,100,99,ischemic,rejected,\n",
			`{"episodes":[{"lead":1,"start_s":10,"peak_s":30,"end_s":70,"peak_uv":-150}],"possible_episodes":[{"start_s":1,"end_s":2}]}`,
			"0:10.000 2500 s 0 0 0\t(ST1-\n0:30.000 7500 s 0 0 0\tAST1-150\n1:10.000 17500 s 0 0 0\tST1-)\n",
		},
		"af{10s 1m10s}": {
			"kind;start_s;end_s\naf;10,0;70,0\n", `{"rhythm":[{"kind":"af","start_s":10,"end_s":70,"beats":80,"rate_bpm":null}]}`,
			"0:10.000 2500 + 0 0 0\t(AFIB\n1:10.000 17500 + 0 0 0\t(N\n",
		},
	} {
		for _, form := range forms {
			if got := read(form); got != want {
				t.Errorf("%q gives %s, want %s", form, got, want)
			}
		}
	}
}

func TestWhatCannotBePlacedIsRefused(t *testing.T) {
	for form, want := range map[string]string{
		"":                               "it is empty",
		"400\n1200\n590000\n":            "line 3: 2360 s is after the recording's end",
		"662\n1,234\n":                   "line 2: 1,234 comes before",
		"time_s\n#DIV/0!\n1.2\n":         `line 2: "#DIV/0!" is not a number`,
		"0.4\nabc\n":                     `line 2: "abc" is not a number`,
		"0.4,W\n1.2,N\n":                 `"W" is not a class of beat`,
		"time_s,value\n0,1\n0.004,2\n":   "samples or trends",
		"0.004\n0.008\n0.012\n":          "too close for beats",
		"a,b\n1,2\n":                     "names no column that is known",
		"0,77\n1,370\n2,662\n3,946\n":    "a row's number",
		"start_s,end_s\n9,3\n":           "line 2: it ends before it starts",
		"lead,start_s,end_s\n2,3,9\n":    "there is no lead 2",
		"kind,start_s,end_s\nodd,3,9\n":  "not a kind of rhythm event",
		`{"format":2,"beats":[]}`:        "install a newer holterm",
		`{"beats":[{"peak_s":"soon"}]}`:  "cannot be a JSON string",
		`{"beats":[`:                     "not sound JSON",
		`{"signals":[]}`:                 `it has no "beats"`,
		"0:00.4 100 N 0 0 0\n0:01.2 300": "line 2: it lacks",
	} {
		if got := read(form); !strings.HasPrefix(got, "error: ") || !strings.Contains(got, want) {
			t.Errorf("%q gives %s, want an error with %q", form, got, want)
		}
	}
}

func TestADiaryIsPlacedOnTheRecordersClock(t *testing.T) {
	night := Recording{Recording: label.Recording{Length: 20 * time.Hour}, Start: time.Date(2024, 5, 3, 22, 0, 0, 0, time.UTC), HasClock: true, HasDate: true}
	twoDays, noClock := night, Recording{Recording: night.Recording}
	twoDays.Length = 48 * time.Hour
	const both = "30m0s dizzy; 15h5m0s pain, stairs"
	for _, c := range []struct {
		rec        Recording
		text, want string
	}{
		{night, "22:30,dizzy\n13:05,pain, stairs\n", both},
		{night, "22:30 dizzy\n1:05 PM pain, stairs\n", both},
		{night, "Diary\nTime;Symptom;Activity\n13:05:00;pain;stairs\n22:30:00;dizzy;\n", both},
		{night, "elapsed,text\n00:30:00,dizzy\n15:05:00,\"pain, stairs\"\n", both},
		{twoDays, "date,time,text\n03/05/2024,22:30,dizzy\n5/4/2024,13:05,\"pain, stairs\"\n", both},
		{twoDays, "2024-05-03T22:30:00\tdizzy\n2024-05-04 13:05\tpain, stairs\n", both},
		{noClock, "time_s,text\n1800,dizzy\n54300,pain,stairs\n", both},
		{noClock, "30m,dizzy\n15:05:00,pain,stairs\n", both},
		{noClock, "0:30:00,a\x1b[2Jb\n", "30m0s a\uFFFD[2Jb"},
		{twoDays, "22:30,dizzy\n", "line 1: the recording passes that time of day more than once"},
		{noClock, "14:30,dizzy\n", "line 1: the recording states no time of day"},
		{night, "time,text\n14.30,dizzy\n", `line 2: "14.30" is no time`},
		{night, "2024-05-03T22:30:00+02:00,dizzy\n", "line 1: \"2024-05-03T22:30:00+02:00\" is no time on the recorder's clock"},
		{night, "19:00,dizzy\n", "no entry lies in the recording"},
	} {
		notes, err := Diary(c.text, c.rec)
		var all []string
		for _, n := range notes {
			all = append(all, fmt.Sprint(n.Start, " ", n.Text))
		}
		if got := strings.Join(all, "; "); err == nil && got != c.want || err != nil && !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%q gives %q, %v; want %q", c.text, got, err, c.want)
		}
	}
}

func TestOnlyWesternCodePagesAreLegible(t *testing.T) {
	for data, want := range map[string]bool{"Боль": true, "\xdcbelkeit, gr\xf6\xdfer": true, "\xc1\xee\xeb\xfc": false} {
		if IsLegible([]byte(data)) != want {
			t.Errorf("%q: want %v", data, want)
		}
	}
}

func FuzzText(f *testing.F) {
	for _, seed := range []string{"0.4 N\n1.2 V\n", `{"beats":[1]}`, "start_s,end_s\n1,2\n", "0:00.4 100 N 0 0 0\n", "time,text\n0:00:10,a\n", "[]"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		plain, _ := Decode(data)
		_, _ = Diary(plain, tenMinutes)
		labels, err := Labels(plain, tenMinutes)
		for i := 1; err == nil && i < len(labels.Beats); i++ {
			if labels.Beats[i].Peak < labels.Beats[i-1].Peak {
				t.Fatal("the beats are out of order")
			}
		}
	})
}
