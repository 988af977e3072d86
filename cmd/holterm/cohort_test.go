package main

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"strings"
	"testing"

	"holterm/testdata/need"
	"holterm/testdata/terminal"
)

// filesIn maps each file below a folder, hidden ones too, to its content.
func filesIn(t *testing.T, folder string) map[string]string {
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(folder), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = contentOf(t, folder+"/"+path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func simulateCohort(t *testing.T, count int, length string) {
	if err := os.MkdirAll("in/ward", 0o777); err != nil {
		t.Fatal(err)
	}
	for i := range count {
		exits(t, 0, fmt.Sprintf("simulate in/ward/r%02d --duration %s --rate 100 --lead-count 1 --seed %d", i, length, i))
	}
}

func TestACohortRunDoesOnlyWhatIsLeft(t *testing.T) {
	inEmptyFolder(t)
	simulateCohort(t, 3, "20s")
	signal := contentOf(t, "in/ward/r01.dat")
	if err := os.Remove("in/ward/r01.dat"); err != nil {
		t.Fatal(err)
	}
	const line = "analyze in --out in/out"
	out, errs := exits(t, 1, line)
	wantPatterns(t, out+errs, `\A\[1/3\] ward/r00: done`, `2 done, 1 failed, 0 pending`, `^holterm: .*r01\.dat`)
	wantPatterns(t, contentOf(t, "in/out/summary.csv"),
		`\Arecord,status,simulated,duration_s,analysable_s,beat_count,ectopic_count,lowest_bpm,mean_bpm,highest_bpm,longest_pause_s,episode_count,ischemic_count,burden_s,deepest_uv,message,.*,v_run_count,.*,af_s,`,
		`^ward/r00,done,true,20,20,2\d,`, `^ward/r01,failed,,.*r01\.dat`)

	setContent(t, "in/ward/r01.dat", signal)
	out, errs = exits(t, 0, line+" --json")
	wantPatterns(t, errs, `r00: skipped.*\n.*r01: done.*\n.*r02: skipped`)
	if files := filesIn(t, "in/out"); len(files) != 4 || out != files["ward/r00.json"]+files["ward/r01.json"]+files["ward/r02.json"] {
		t.Errorf("got %s for %d files", out, len(files))
	}

	// Another gain, and a result that was cut short.
	setContent(t, "in/ward/r00.hea", strings.Replace(contentOf(t, "in/ward/r00.hea"), " 200", " 100", 1))
	result := contentOf(t, "in/out/ward/r02.json")
	setContent(t, "in/out/ward/r02.json", result[:len(result)-9])
	_, errs = exits(t, 0, line)
	wantPatterns(t, errs, `r00: done(?s:.*)r01: skipped(?s:.*)r02: done`)

	_, errs = exits(t, 0, line+" --protocol A --shard 2/2")
	wantPatterns(t, errs, `r01: done`, `1 done, 0 failed, 2 pending`)
}

func TestACohortRunLeavesOtherFilesAlone(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate rec --duration 10s")
	exported, _ := exits(t, 0, "export rec")
	for _, file := range [][2]string{{"rec.json", `{"age":60}`}, {"rec.json", exported}, {"summary.csv", "name,age\n"}} {
		setContent(t, file[0], file[1])
		if _, errs := exits(t, 1, "analyze rec --out ."); contentOf(t, file[0]) != file[1] || !strings.Contains(errs, "left alone") {
			t.Errorf("%s: %s", file[0], errs)
		}
	}
}

func TestShardsUnderGNUParallelGiveTheFilesOfOneRun(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the program many times")
	}
	parallel, program := need.Program(t, "parallel"), terminal.Build(t)
	inEmptyFolder(t)
	simulateCohort(t, 18, "15m")
	// Shard 2 is killed as it prints its first result. That fills the pipe, so it cannot finish first.
	setContent(t, "shard.sh", `
		if [ "$2" != 2 ] || [ -e killed ]; then exec "$1" analyze in --beats --out shards --shard "$2/3"; fi
		mkfifo killed
		GOMAXPROCS=1 "$1" analyze in --beats --out shards --shard 2/3 --json >killed &
		{ head -c 1; kill -KILL $!; } <killed
		wait $!`)
	shards := func(more ...string) ([]byte, error) {
		args := append(more, "--will-cite", "-q", "-j3", "--joblog", "log", "sh", "shard.sh", program, "{}", ":::", "1", "2", "3")
		return exec.Command(parallel, args...).CombinedOutput()
	}
	if out, err := shards(); err == nil {
		t.Fatalf("no shard was killed:\n%s", out)
	}
	if out, err := shards("--resume-failed"); err != nil || !strings.Contains(string(out), "r01: skipped") || strings.Contains(string(out), "r00") {
		t.Fatalf("the rerun of shard 2: %v\n%s", err, out)
	}
	if out, err := exec.Command(program, "analyze", "in", "--beats", "--out", "whole").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if got, want := filesIn(t, "shards"), filesIn(t, "whole"); len(want) != 19 || !maps.Equal(got, want) {
		t.Errorf("the shards gave %d files and one run %d\n%s\n%s", len(got), len(want), got["summary.csv"], want["summary.csv"])
	}
}
