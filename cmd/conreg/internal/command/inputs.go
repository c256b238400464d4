package command

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"sync"

	"github.com/conreg/conreg/internal/place"
	"github.com/conreg/conreg/registry"
)

// inputs takes all the command's arguments, of which there must be one or more, as INPUT.
func (s *session) inputs() ([]registry.Input, error) {
	args, err := s.arguments(1, -1)
	if err != nil {
		return nil, err
	}
	inputs := make([]registry.Input, len(args))
	for i := 0; i < len(args) && err == nil; i++ {
		inputs[i], err = s.input(args[i])
	}
	return inputs, err
}

// subjects takes the arguments as ids or INPUT.
func (s *session) subjects() (subjects registry.Subjects, err error) {
	args, err := s.arguments(1, -1)
	for _, arg := range args {
		if registry.IsID(arg) {
			subjects.IDs = append(subjects.IDs, arg)
			continue
		}
		in, err := s.input(arg)
		if err != nil {
			return subjects, err
		}
		subjects.Inputs = append(subjects.Inputs, in)
	}
	return subjects, err
}

// input resolves one INPUT: standard input, a file, or else a SMILES string.
func (s *session) input(arg string) (registry.Input, error) {
	opts, err := s.readOptions()
	if err != nil {
		return registry.Input{}, err
	}
	if _, err := os.Stat(arg); err != nil && isConnectionOption(arg) {
		return registry.Input{}, usagef("%s is no input; give --db its whole connection string, in quotes", place.Redact(arg))
	}
	// On Windows CON is a device, the console.
	if info, err := os.Stat(arg); arg != "-" && (err != nil || info.Mode()&(fs.ModeDir|fs.ModeDevice) != 0) && couldBeSMILES(arg) {
		return registry.Input{SMILES: arg, Options: opts}, nil
	}
	in, err := s.stream(arg)
	if errors.Is(err, errNoFile) {
		err = s.notAnInput(arg, err)
	}
	in.Options = opts
	return in, err
}

// isConnectionOption is true of password=x, and not of the named SMILES "C=C user=ann".
func isConnectionOption(arg string) bool {
	first, _, found := strings.Cut(arg, "=")
	return found && place.IsKeywords(first+"=")
}

var errNoFile = errors.New("no such file")

// stream resolves an argument that is a file, or - for standard input.
func (s *session) stream(arg string) (in registry.Input, err error) {
	if arg == "-" {
		if s.stdinTaken {
			return in, usagef("standard input (-) can be read only once")
		}
		s.stdinTaken = true
		return registry.Input{Name: "standard input", Reader: &watchedReader{s.App.Reader, s, "Standard input", false}}, nil
	}
	info, err := os.Stat(arg)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return in, fmt.Errorf("%s: %w%s", arg, errNoFile, suggestion("", arg, filesBeside(arg)))
	case err != nil:
		return in, err
	case info.IsDir():
		return in, fmt.Errorf("%s is a directory; name the files in it", arg)
	}
	in = registry.Files(arg)[0]
	in.Reader = &watchedReader{in.Reader, s, arg, false}
	if info.Mode().IsRegular() {
		s.bytesTotal.Add(info.Size())
	}
	return in, nil
}

var fileExtension = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)\.(smi(les)?|cxsmi(les)?|sdf?|mol2?|mdl|csv|tsv|txt|xlsx?|jsonl?|xyz|pdb|ent|cif|gz|bz2|zip)$`)
})

// couldBeSMILES tells a SMILES string, even a faulty one, from a mistyped file name.
func couldBeSMILES(arg string) bool {
	const plain = "BCNOPSFIbcnopslr0123456789.%/\\-+:*$"
	first, _, _ := strings.Cut(strings.TrimSpace(arg), " ")
	if fileExtension().MatchString(arg) || strings.IndexAny(first, `./\~0123456789`) == 0 {
		return false
	}
	return strings.ContainsAny(first, "[]()=#@>") || strings.Trim(first, plain) == ""
}

// watchedReader feeds the progress line, and says so if it turns out to be empty.
type watchedReader struct {
	io.Reader
	session *session
	name    string
	begun   bool
}

func (r *watchedReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if r.session.bytesRead.Add(int64(n)); n == 0 && !r.begun && errors.Is(err, io.EOF) {
		r.session.noticef("%s is empty.", r.name)
	}
	r.begun = r.begun || n > 0 || err != nil
	return n, err
}
