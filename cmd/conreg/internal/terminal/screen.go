package terminal

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/mattn/go-runewidth"
	"golang.org/x/term"
)

const (
	tick          = 100 * time.Millisecond
	progressDelay = 400 * time.Millisecond // quick commands show none
	barWidth      = 20
)

// Screen is a command's standard output and standard error. Output is buffered
// and flushed ten times a second, so rows stream at little cost. It is safe for
// concurrent use.
type Screen struct {
	mu     sync.Mutex
	out    *bufio.Writer
	errOut io.Writer
	table  table

	width    int // of standard error, or 0 if that is no terminal
	progress func() (text string, fraction float64)
	shown    int // columns of the progress line
	started  time.Time

	ticker *time.Timer
	closed bool
}

// NewScreen returns a Screen, which the caller must Close.
func NewScreen(out, errOut io.Writer) *Screen {
	s := &Screen{errOut: errOut, started: time.Now()}
	s.out = bufio.NewWriterSize(erasing{s, out, IsTerminal(out)}, 64<<10)
	if IsTerminal(errOut) && os.Getenv("TERM") != "dumb" {
		if s.width, _, _ = term.GetSize(int(errOut.(*os.File).Fd())); s.width <= 0 {
			s.width = 80
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ticker = time.AfterFunc(tick, s.refresh)
	return s
}

// IsTerminal reports whether w is a terminal.
func IsTerminal(w io.Writer) bool {
	if watched, ok := w.(*Watched); ok {
		return IsTerminal(watched.out)
	}
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// erasing clears the progress line before output lands on the same terminal.
type erasing struct {
	screen   *Screen
	out      io.Writer
	terminal bool
}

func (e erasing) Write(p []byte) (int, error) {
	if e.terminal {
		e.screen.erase()
	}
	return e.out.Write(p)
}

// Write sends bytes to standard output as they are.
func (s *Screen) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.table.flush(s.out)
	return s.out.Write(p)
}

// Table starts a new table. Its header, if it has one, is printed with its first rows.
func (s *Screen) Table(header ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.table.flush(s.out)
	s.table = table{header: header}
}

// Row adds a row to the table. It returns any error that output has met so far.
func (s *Screen) Row(cells ...string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.table.add(cells); len(s.table.held) >= maxHeldRows {
		s.table.flush(s.out)
	}
	_, err := s.out.Write(nil)
	return err
}

// Err returns the first error that output has met so far.
func (s *Screen) Err() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, err := s.out.Write(nil)
	return err
}

// Flush writes out what is held, for a caller that is about to call it written.
func (s *Screen) Flush() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.flush()
}

// Notice prints a message on standard error, after the output so far.
func (s *Screen) Notice(message string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	_ = s.flush() // Close reports it
	s.erase()
	_, _ = fmt.Fprintln(s.errOut, CleanLines(message))
}

// Progress sets what the progress line shows on a terminal; nil removes it.
// The function is called from another goroutine. A negative fraction draws no bar.
func (s *Screen) Progress(progress func() (text string, fraction float64)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.progress = progress
}

// Close flushes the output and returns the first error in writing it.
func (s *Screen) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closed = true
	s.ticker.Stop()
	s.erase()
	return s.flush()
}

func (s *Screen) flush() error {
	s.table.flush(s.out)
	return s.out.Flush()
}

func (s *Screen) erase() {
	if s.shown > 0 { // with spaces, since a Windows console may print an escape sequence as text
		_, _ = io.WriteString(s.errOut, "\r"+strings.Repeat(" ", s.shown)+"\r")
		s.shown = 0
	}
}

func (s *Screen) refresh() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return
	}
	_ = s.flush() // Close reports it
	s.erase()
	if s.width > 0 && s.progress != nil && time.Since(s.started) > progressDelay {
		line := runewidth.Truncate(progressLine(s.progress()), s.width-1, "")
		_, _ = io.WriteString(s.errOut, line)
		s.shown = runewidth.StringWidth(line)
	}
	s.ticker.Reset(tick)
}

func progressLine(text string, fraction float64) string {
	if !(fraction >= 0) {
		return Clean(text)
	}
	fraction = min(fraction, 1)
	filled := int(fraction * barWidth)
	return fmt.Sprintf("[%s%s] %3.0f%% %s", strings.Repeat("#", filled), strings.Repeat(" ", barWidth-filled), 100*fraction, Clean(text))
}
