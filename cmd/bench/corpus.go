package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/conreg/conreg/cmd/bench/internal/grow"
	"github.com/conreg/conreg/codec/record"
)

// spread returns n of the items, evenly spaced, or all if n is 0 or there are no more.
func spread[T any](items []T, n int) []T {
	if n == 0 || n >= len(items) {
		return items
	}
	some := make([]T, n)
	for i := range some {
		some[i] = items[(2*i+1)*len(items)/(2*n)]
	}
	return some
}

func writeFile(path string, parts ...func(io.Writer) error) (err error) {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	w := bufio.NewWriterSize(f, 1<<20)
	for _, write := range parts {
		if err := write(w); err != nil {
			return err
		}
	}
	return w.Flush()
}

func readFile[T any](path string, read func(r io.Reader, name string) (T, error)) (content T, err error) {
	f, err := os.Open(path)
	if err != nil {
		return content, err
	}
	defer f.Close()
	return read(f, path)
}

// corpus is either kind of package grow's.
type corpus interface {
	Sample() grow.Sample
	Write(w io.Writer, records []record.Raw) error
	Grow(w io.Writer, n int, seed uint64) error
}

// probeCount is the number of structures that single commands take in turn.
const probeCount = 21

// newStudy writes the files of a part: a corpus grown to two sizes, of which the
// large begins with the small, and the records that are looked for in both.
func (b *bench) newStudy(part, extension string, c corpus, small, large, batch int) (*study, error) {
	s := &study{bench: b, table: newTable(""), dir: filepath.Join(b.work, part)}
	if err := os.MkdirAll(s.dir, 0o777); err != nil {
		return nil, err
	}
	for i, name := range []string{"small", "large"} {
		base := filepath.Join(s.dir, name)
		s.sizes[i] = &size{records: [...]int{small, large}[i], file: base + extension, db: base + ".db"}
	}
	b.progress("%s: growing to %s", part, number(large))
	given := c.Sample().Records
	if err := writeFile(s.sizes[0].file,
		func(w io.Writer) error { return c.Write(w, given) },
		func(w io.Writer) error { return c.Grow(w, small-len(given), b.seed) },
	); err != nil {
		return nil, err
	}
	if err := writeFile(s.sizes[1].file, func(w io.Writer) error {
		_, err := readFile(s.sizes[0].file, func(r io.Reader, _ string) (int64, error) { return io.Copy(w, r) })
		return err
	}, func(w io.Writer) error { return c.Grow(w, large-small, b.seed+1) }); err != nil {
		return nil, err
	}
	records, err := readFile(s.sizes[0].file, grow.Cut)
	if err != nil {
		return nil, err
	}
	save := func(name string, records []record.Raw) (string, error) {
		path := filepath.Join(s.dir, name+extension)
		return path, writeFile(path, func(w io.Writer) error { return c.Write(w, records) })
	}
	for i, probe := range spread(records, probeCount) {
		path, err := save(fmt.Sprint("probe", i+1), []record.Raw{probe})
		if s.probes = append(s.probes, path); err != nil {
			return nil, err
		}
	}
	s.batchSize = min(batch, len(records))
	s.batch, err = save("batch", spread(records, batch))
	return s, err
}

// describe says where a corpus came from.
func describe(path string, s grow.Sample) string {
	text := fmt.Sprintf("The small size is the %s records of `%s`", number(len(s.Records)), filepath.Base(path))
	if s.Refused > 0 {
		text += fmt.Sprintf(", without %s that cannot be used (the first: `%s`)", number(s.Refused), firstLine(s.Cause.Error()))
	}
	return text + "."
}
