//go:build unix

package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/creack/pty"
	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/interp"
	"mvdan.cc/sh/v3/syntax"

	"github.com/conreg/conreg/internal/testkit"
	"github.com/conreg/conreg/internal/testkit/cluster"
)

// tools are the programs that an example may use besides conreg.
var tools = []string{"cat", "createdb", "curl", "gzip", "head", "jq", "openssl"}

// shell is a reader's terminal, in an empty directory. It differs from a real one
// only in addresses: each port that an example names stands for a free one on
// loopback, and nothing is reached but what the test has started.
type shell struct {
	*testing.T
	dir    string
	runner *interp.Runner

	mu       sync.Mutex
	ports    map[string]string // the address for each port as written
	serving  map[string]bool   // by address
	database []string          // libpq's variables, once there is a cluster
}

func newShell(t *testing.T) *shell {
	s := &shell{T: t, dir: t.TempDir(), ports: map[string]string{}, serving: map[string]bool{}}
	variables := expand.ListEnviron("PATH="+os.Getenv("PATH"), "HOME="+t.TempDir(), "TERM=dumb", "CONREG_USER=tester")
	var err error
	s.runner, err = interp.New(interp.Dir(s.dir), interp.Env(variables), interp.Params("-o", "pipefail"),
		interp.ExecHandlers(func(interp.ExecHandlerFunc) interp.ExecHandlerFunc { return s.execute }))
	s.must(err)
	return s
}

func (s *shell) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *shell) parse(script string) []*syntax.Stmt {
	s.Helper()
	file, err := syntax.NewParser().Parse(strings.NewReader(script), "")
	if err != nil {
		s.Fatalf("%v in\n%s", err, script)
	}
	return file.Stmts
}

// programs lists what a statement runs.
func programs(statement *syntax.Stmt) (names []string) {
	for node := range syntax.Preorder(statement) {
		if call, ok := node.(*syntax.CallExpr); ok && len(call.Args) > 0 {
			names = append(names, call.Args[0].Lit())
		}
	}
	return names
}

// run returns what a statement puts on the terminal, and an error unless its status is 0.
func (s *shell) run(statement *syntax.Stmt) (string, error) {
	for _, name := range programs(statement) {
		if _, err := exec.LookPath(name); err != nil && slices.Contains(tools, name) {
			testkit.Missing(s, name)
		}
		if name == "createdb" && s.database == nil {
			s.startDatabase()
		}
	}
	terminal, device, err := pty.Open()
	if err != nil {
		testkit.Missing(s, "a pseudo-terminal")
	}
	defer terminal.Close()
	seen := make(chan []byte)
	go func() {
		text, _ := io.ReadAll(terminal) // which ends in an error when the device is closed
		seen <- text
	}()
	s.must(interp.StdIO(nil, device, device)(s.runner))
	statement.Background = false // serve returns once it is ready
	err = s.runner.Run(s.Context(), statement)
	s.must(device.Close())
	return strings.ReplaceAll(string(<-seen), "\r\n", "\n"), err
}

// script runs statements that must all succeed.
func (s *shell) script(text string) {
	s.Helper()
	for _, statement := range s.parse(text) {
		if output, err := s.run(statement); err != nil {
			s.Fatalf("%s: %v\n%s", text[statement.Pos().Offset():statement.End().Offset()], err, output)
		}
	}
}

func (s *shell) startDatabase() {
	place, err := url.Parse(cluster.Start(s).Empty(s))
	s.must(err)
	s.database = []string{"PGHOST=" + place.Hostname(), "PGPORT=" + place.Port(), "PGUSER=" + place.User.Username(), "PGPASSWORD=" + cluster.Password}
}

func (s *shell) execute(ctx context.Context, args []string) error {
	if args[0] != "conreg" && !slices.Contains(tools, args[0]) {
		return fmt.Errorf("%s is not among the tools that an example may use", args[0])
	}
	call := interp.HandlerCtx(ctx)
	cmd := exec.CommandContext(s.Context(), args[0], args[1:]...)
	cmd.Dir, cmd.Env = call.Dir, slices.Clone(s.database)
	for name, v := range call.Env.Each {
		if v.Exported {
			cmd.Env = append(cmd.Env, name+"="+call.Env.Get(name).String())
		}
	}
	serves := args[0] == "conreg" && slices.Contains(args[:min(2, len(args))], "serve") && !slices.Contains(args, "--help")
	if err := s.redirect(cmd, serves); err != nil {
		return err
	}
	if serves {
		return s.serve(cmd)
	}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = call.Stdin, call.Stdout, call.Stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		return err
	} else if err != nil {
		return interp.ExitStatus(cmd.ProcessState.ExitCode())
	}
	return nil
}

var (
	anyURL   = regexp.MustCompile(`\w+://\S*`)
	localURL = regexp.MustCompile(`^https?://(127\.0\.0\.1:(\d+))(/|$)`)
)

// redirect turns a command's addresses into the test's own, and refuses any others.
func (s *shell) redirect(cmd *exec.Cmd, serves bool) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if serves {
		if !slices.Contains(cmd.Args, "--listen") {
			cmd.Args = append(cmd.Args, "--listen", ":8080")
		}
		listen := &cmd.Args[slices.Index(cmd.Args, "--listen")+1]
		if *listen, err = s.address((*listen)[strings.LastIndex(*listen, ":")+1:]); err != nil {
			return err
		}
		s.serving[*listen] = true
	}
	for _, words := range [][]string{cmd.Args, cmd.Env} {
		for i := range words {
			place := anyURL.FindString(words[i])
			if place == "" || strings.HasPrefix(place, "postgres:///") && !strings.Contains(place, "?") && s.database != nil {
				continue
			}
			local := localURL.FindStringSubmatch(place)
			if local == nil || !serves && !s.serving[s.ports[local[2]]] { // a server may name peers that start later
				return fmt.Errorf("the example has not started anything at %s", place)
			}
			address, err := s.address(local[2])
			if err != nil {
				return err
			}
			words[i] = strings.Replace(words[i], local[1], address, 1)
		}
	}
	if cmd.Args[0] == "curl" {
		if !slices.ContainsFunc(cmd.Args, localURL.MatchString) {
			return fmt.Errorf("%v names no server of the example's", cmd.Args)
		}
		cmd.Args = append(cmd.Args, "--fail", "--silent", "--show-error")
	}
	return nil
}

func (s *shell) address(port string) (string, error) {
	if s.ports[port] != "" {
		return s.ports[port], nil
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	s.ports[port] = free.Addr().String()
	return s.ports[port], free.Close()
}

// serve starts a server that runs until the test ends.
func (s *shell) serve(cmd *exec.Cmd) error {
	var log strings.Builder
	cmd.Stderr = &log
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return err
	}
	if _, err := bufio.NewReader(out).ReadString('\n'); err != nil {
		return fmt.Errorf("%w: %s", cmd.Wait(), &log)
	}
	s.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it
	return nil
}

// copyIn gives the reader a file or directory of the checkout.
func (s *shell) copyIn(from, to string) {
	from, to = filepath.Join(checkout, from), filepath.Join(s.dir, to)
	text, err := os.ReadFile(from)
	if err != nil {
		s.must(os.CopyFS(to, os.DirFS(from)))
		return
	}
	s.must(os.WriteFile(to, text, 0o600))
}
