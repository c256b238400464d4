package command

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/internal/atomicfile"
)

func outputFlag(byDefault string) cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to `FILE`, gzipped if its name ends in .gz; - is standard output", DefaultText: byDefault}
}

// svgFlag is for commands that call session.writeSVG beside their usual output.
func svgFlag(subject string) cli.Flag {
	return &cli.StringFlag{Name: "svg", Usage: "also draw " + subject + " in `FILE`; - prints only that"}
}

// svgName returns a flag's file. Insisting on .svg also keeps a file of structures from being overwritten.
func (s *session) svgName(flag string) (string, error) {
	name := s.String(flag)
	if extension := filepath.Ext(strings.TrimSuffix(name, ".gz")); !strings.EqualFold(extension, ".svg") {
		if info, err := os.Stat(name); filepath.Ext(name) != "" || err == nil && info.Mode().IsRegular() {
			return "", usagef("pictures are SVG, so %s should end in .svg; a tool such as rsvg-convert makes PNG or PDF from that", name)
		}
	}
	return name, nil
}

func (s *session) writeSVG(name, picture string) error {
	return s.writeTo(name, func(w io.Writer) error {
		_, err := io.WriteString(w, picture)
		return err
	})
}

// writeTo writes to standard output if name is empty or "-", and otherwise to a
// file, which takes the place of an older one only once it is whole.
func (s *session) writeTo(name string, write func(io.Writer) error) error {
	if name == "" || name == "-" {
		return cmp.Or(write(s.screen), s.screen.Flush())
	}
	file, err := createOutput(name)
	if err != nil {
		return err
	}
	defer file.Discard()
	buffered := bufio.NewWriterSize(file, 1<<16)
	if strings.HasSuffix(strings.ToLower(name), ".gz") {
		packed := gzip.NewWriter(buffered)
		err = cmp.Or(write(packed), packed.Close())
	} else {
		err = write(buffered)
	}
	if err = cmp.Or(err, buffered.Flush()); err != nil {
		return err
	}
	return file.Commit()
}

func createOutput(name string) (atomicfile.Output, error) {
	file, err := atomicfile.Overwrite(name, 0o666)
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		if errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%s: there is no directory %s; make it first", name, filepath.Dir(fault.Path))
		}
		return nil, fmt.Errorf("%s cannot be written: %w", name, fault.Err)
	}
	return file, err
}
