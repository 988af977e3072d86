//go:build unix

package review

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"
)

// The tests here run this test binary again, as a process that edits.
const roleVariable, folderVariable = "REVIEW_TEST_ROLE", "REVIEW_TEST_FOLDER"

func TestMain(m *testing.M) {
	role := os.Getenv(roleVariable)
	if role == "" {
		os.Exit(m.Run())
	}
	r, err := open(hour, Options{Folder: os.Getenv(folderVariable), User: "ana"})
	if err != nil {
		panic(err)
	}
	if role == "full" {
		editOnAFullDisk(r)
	} else {
		editUntilKilled(r)
	}
}

func editor(role, reviews string) *exec.Cmd {
	cmd := exec.Command(os.Args[0])
	cmd.Env = append(os.Environ(), roleVariable+"="+role, folderVariable+"="+reviews)
	cmd.Stderr = os.Stderr
	return cmd
}

func shown(r *Review) string {
	return fmt.Sprintf("saved %d %x", len(r.view.Load().lines), sha256.Sum256([]byte(screen(r))))
}

// editUntilKilled prints what a screen would show, at the start and after each saved edit.
func editUntilKilled(r *Review) {
	random := rand.New(rand.NewPCG(uint64(len(r.History())), 2))
	fmt.Println(shown(r))
	for range 100_000 {
		if err := randomStep(r, random); err == nil {
			fmt.Println(shown(r))
		} else if errors.Is(err, ErrNotSaved) {
			panic(err)
		}
	}
}

func TestKillsAndHangUpsLoseNoSavedEdit(t *testing.T) {
	ownHome(t)
	kills := 200
	if testing.Short() {
		kills = 10
	}
	random := rand.New(rand.NewPCG(1, 2))
	var reviews string
	var saved int
	for i := range kills {
		if i%10 == 0 { // each journal lives through ten
			reviews = t.TempDir()
		}
		cmd := editor("edit", reviews)
		stdout, err := cmd.StdoutPipe()
		must(t, err)
		must(t, cmd.Start())
		lines, last := bufio.NewScanner(stdout), ""
		for range 1 + random.IntN(4) {
			lines.Scan()
			last = lines.Text()
		}
		time.Sleep(time.Duration(random.IntN(1500)) * time.Microsecond)
		must(t, cmd.Process.Signal([]os.Signal{syscall.SIGKILL, syscall.SIGHUP}[i%2]))
		stop := time.AfterFunc(50*time.Millisecond, func() { _ = cmd.Process.Kill() }) // under nohup a hang-up is ignored
		for lines.Scan() {
			last = lines.Text()
		}
		if _ = cmd.Wait(); !cmd.ProcessState.Sys().(syscall.WaitStatus).Signaled() {
			t.Fatalf("kill %d: the editor ended by itself: %v", i, cmd.ProcessState)
		}
		stop.Stop()

		r, count := openHour(t, reviews), 0
		_, err = fmt.Sscanf(last, "saved %d", &count)
		must(t, err)
		// The edit that was under way may have been saved without being shown.
		all := r.view.Load().lines
		if r.ReadOnly() != "" || len(all) < count || len(all) > count+1 {
			t.Fatalf("kill %d: %d edits were shown as saved and %d are there; %s", i, count, len(all), r.ReadOnly())
		}
		var upToShown log
		for _, l := range all[:count] {
			must(t, upToShown.add(l))
		}
		if r.view.Store(&view{log: upToShown, state: upToShown.state()}); shown(r) != last {
			t.Fatalf("kill %d: the journal does not give what was shown", i)
		}
		must(t, r.Close())
		saved = max(saved, count)
	}
	if saved < 5 {
		t.Errorf("no journal got further than %d edits", saved)
	}
}

// editOnAFullDisk limits the size of files, so that the kernel cuts a write short as a full disk does.
func editOnAFullDisk(r *Review) {
	var usual syscall.Rlimit
	_ = syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual)
	second := time.Duration(0)
	for _, limit := range []syscall.Rlimit{{Cur: 0}, {Cur: 100}, usual, {Cur: 700}, {Cur: 0}, usual} {
		limit.Max, second = usual.Max, second+time.Second
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit); err != nil {
			panic(err)
		}
		err := r.Apply(AddBeat{second}, params)
		fmt.Println(errors.Is(err, ErrNotSaved), r.Corrections().AddedBeats)
	}
}

func TestOnAFullDiskAnEditIsNotSavedAndNothingEarlierIsLost(t *testing.T) {
	ownHome(t)
	reviews := t.TempDir()
	out, err := editor("full", reviews).Output()
	must(t, err)
	if got, want := strings.ReplaceAll(string(out), "\n", "; "), "true []; true []; false [3s]; true [3s]; true [3s]; false [3s 6s]; "; got != want {
		t.Errorf(" got %s\nwant %s", got, want)
	}
	if r := openHour(t, reviews); fmt.Sprint(r.Corrections().AddedBeats) != "[3s 6s]" || len(r.Warnings()) > 0 {
		t.Errorf("got %v, %v", r.Corrections().AddedBeats, r.Warnings())
	}
}
