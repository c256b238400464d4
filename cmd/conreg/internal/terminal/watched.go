package terminal

import "io"

// Watched is a writer that remembers its first failure, for code that ignores one. It serves one goroutine at a time.
type Watched struct {
	out io.Writer
	err error
}

// Watch returns a Watched that writes to out.
func Watch(out io.Writer) *Watched { return &Watched{out: out} }

// Write writes nothing after a failure, so that the output has no gap.
func (w *Watched) Write(p []byte) (n int, err error) {
	if w.err == nil {
		n, w.err = w.out.Write(p)
	}
	return n, w.err
}

// Err returns the first failure.
func (w *Watched) Err() error { return w.err }
