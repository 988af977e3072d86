//go:build unix

package main

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"holterm/testdata/need"
	"holterm/testdata/terminal"
)

// sshServer is the system's sshd on a loopback port, set up as docs/using/terminals.md says.
type sshServer struct {
	folder, root, reviews string
	account, port         string
	holterm               string
}

// unconfinedKey is that of someone with an ordinary login.
const unconfinedKey = "owner"

func startSSHServer(t *testing.T, reviewers ...string) *sshServer {
	sshd := "/usr/sbin/sshd" // seldom on an ordinary user's PATH
	if _, err := os.Stat(sshd); err != nil {
		sshd = need.Program(t, "sshd")
	}
	account, err := user.Current()
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	s := &sshServer{
		folder: folder, root: filepath.Join(folder, "recordings"), reviews: filepath.Join(folder, "reviews"),
		account: account.Username, port: freeLoopbackPort(t), holterm: terminal.Build(t),
	}
	ours := strings.NewReplacer("/usr/local/bin/holterm", s.holterm, "/srv/holter", folder, "/etc/ssh", folder, "User holter", "User "+s.account)

	keys := s.newKey(t, unconfinedKey)
	for _, name := range reviewers {
		options, _, _ := strings.Cut(ours.Replace(documentedLines(t, "authorized_keys")), "ssh-ed25519")
		keys += strings.Replace(options, "--user ana", "--user "+name, 1) + s.newKey(t, name)
	}
	s.write(t, "holter_keys", keys)
	s.write(t, "known_hosts", fmt.Sprintf("[127.0.0.1]:%s %s", s.port, s.newKey(t, "host")))
	s.write(t, "sshd_config", strings.Join([]string{
		"ListenAddress 127.0.0.1:" + s.port, "HostKey " + filepath.Join(folder, "host"), "PidFile none",
		"StrictModes no", "UsePAM no", "PrintLastLog no", "MaxStartups 50", "Subsystem sftp internal-sftp",
		// The default key exchange takes most of a login's time.
		"KexAlgorithms curve25519-sha256",
		`SetEnv "` + strings.Join(terminal.Environment(filepath.Join(folder, "home")), `" "`) + `"`,
		ours.Replace(documentedLines(t, "sshd_config")),
	}, "\n"))

	config := filepath.Join(folder, "sshd_config")
	if out, err := exec.Command(sshd, "-t", "-f", config).CombinedOutput(); bytes.Contains(out, []byte("privilege separation directory")) {
		need.Missing(t, "create the folder that sshd asks for: "+string(out))
	} else if err != nil {
		t.Fatalf("sshd refuses its configuration: %s", out)
	}
	log := filepath.Join(folder, "sshd.log")
	server := exec.Command(sshd, "-D", "-f", config, "-E", log)
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	})
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		said, _ := os.ReadFile(log)
		if bytes.Contains(said, []byte("Server listening")) {
			return s
		} else if time.Now().After(deadline) || bytes.Contains(said, []byte("Cannot bind")) {
			t.Fatalf("sshd did not start: %s", said)
		}
	}
}

// documentedLines is the block of docs/using/terminals.md that is marked with a file's name.
func documentedLines(t *testing.T, file string) string {
	page, err := os.ReadFile(filepath.Join(need.ModuleRoot(t), "docs", "using", "terminals.md"))
	_, rest, found := strings.Cut(string(page), "```"+file+"\n")
	if err != nil || !found {
		t.Fatalf("docs/using/terminals.md has no %s block: %v", file, err)
	}
	lines, _, _ := strings.Cut(rest, "```")
	return lines
}

func freeLoopbackPort(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close() //nolint:errcheck // never used
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	return port
}

// newKey makes a pair of keys and returns the public one.
func (s *sshServer) newKey(t *testing.T, name string) string {
	path := filepath.Join(s.folder, name)
	if out, err := exec.Command(need.Program(t, "ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f", path).CombinedOutput(); err != nil {
		t.Fatalf("ssh-keygen: %s", out)
	}
	public, err := os.ReadFile(path + ".pub")
	if err != nil {
		t.Fatal(err)
	}
	return string(public)
}

func (s *sshServer) write(t *testing.T, name, content string) {
	if err := os.WriteFile(filepath.Join(s.folder, name), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

// client logs in with a key and a flag such as -t, and sends the words given.
func (s *sshServer) client(t *testing.T, key, flag string, words ...string) *exec.Cmd {
	cmd := exec.Command(need.Program(t, "ssh"), append([]string{
		"-F", "none", "-i", filepath.Join(s.folder, key), "-p", s.port, "-l", s.account, flag,
		"-o", "IdentitiesOnly=yes", "-o", "IdentityAgent=none", "-o", "BatchMode=yes", "-o", "LogLevel=ERROR",
		"-o", "UserKnownHostsFile=" + filepath.Join(s.folder, "known_hosts"), "--", "127.0.0.1",
	}, words...)...)
	cmd.Env = terminal.Environment(filepath.Join(s.folder, "client"))
	return cmd
}

func (s *sshServer) login(t *testing.T, key string, words ...string) *terminal.Session {
	return terminal.Start(t, 100, 30, s.client(t, key, "-t", words...))
}
