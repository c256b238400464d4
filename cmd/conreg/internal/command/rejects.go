package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/conreg/conreg/internal/atomicfile"
)

// rejectFiles are the files of --rejects. The first is named as the flag says, and later ones after it.
type rejectFiles struct {
	session *session
	first   string
	parts   []*rejectFile
}

// rejectFile remembers a failed write, so that a file with a gap is never called saved.
type rejectFile struct {
	name string
	file atomicfile.Output // nil if it could not be made
	err  error
}

func (s *session) rejectFiles() (*rejectFiles, error) {
	r := &rejectFiles{session: s, first: s.String("rejects")}
	if r.first == "" {
		return r, nil
	}
	if _, err := os.Stat(filepath.Dir(r.first)); err != nil {
		return nil, fmt.Errorf("--rejects: %w", err)
	}
	if s.isInput(r.first) {
		return nil, usagef("--rejects would overwrite the input %s; name another file", r.first)
	}
	return r, nil
}

func (r *rejectFiles) create(part int, extension string) (io.WriteCloser, error) {
	f := &rejectFile{name: r.first}
	if part > 1 {
		f.name = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(r.first, filepath.Ext(r.first)), part, extension)
	}
	if r.session.isInput(f.name) {
		f.err = fmt.Errorf("%s is an input; give --rejects another name", f.name)
	} else {
		f.file, f.err = createOutput(f.name)
	}
	r.parts = append(r.parts, f)
	return f, f.err
}

func (f *rejectFile) Write(p []byte) (n int, err error) {
	if f.err == nil {
		n, f.err = f.file.Write(p)
	}
	return n, f.err
}

// Close leaves the file to finish, which sees every failure however the load ended.
func (f *rejectFile) Close() error { return nil }

// finish saves the files that are whole, says which those are, and adds any failure to the load's outcome.
func (r *rejectFiles) finish(outcome error) error {
	var saved, lost []string
	var failure error
	for _, f := range r.parts {
		if f.err == nil {
			f.err = f.file.Commit()
		} else if f.file != nil {
			f.file.Discard()
		}
		if f.err == nil {
			saved = append(saved, f.name)
		} else {
			lost, failure = append(lost, f.name), cmp.Or(failure, f.err)
		}
	}
	switch ranToEnd := outcome == nil || errors.Is(outcome, errReported); {
	case saved == nil:
	case ranToEnd && failure == nil:
		r.session.noticef("The rejected records are in %s.", strings.Join(saved, " and "))
	default:
		r.session.noticef("Some of the rejected records may be missing from %s.", strings.Join(saved, " and "))
	}
	if failure == nil {
		return outcome
	}
	if errors.Is(outcome, errReported) || errors.Is(outcome, failure) {
		outcome = nil // the first would silence the message below, and the second repeat it
	}
	const remedy = "Mend that and register the same input again; what is stored is not added twice"
	names := strings.Join(lost, " and ")
	return errors.Join(outcome, fmt.Errorf("the rejected records are not saved in %s: %w\n%s", names, failure, remedy))
}

func (s *session) isInput(path string) bool {
	target, err := os.Stat(path)
	if err != nil {
		return false
	}
	for _, arg := range s.Args().Slice() {
		info, err := os.Stat(arg)
		if stdin, ok := s.App.Reader.(*os.File); ok && arg == "-" {
			info, err = stdin.Stat()
		}
		if err == nil && os.SameFile(info, target) {
			return true
		}
	}
	return false
}
