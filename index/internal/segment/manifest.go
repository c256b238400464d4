package segment

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/index"
	"github.com/conreg/conreg/internal/atomicfile"
)

// The manifest is 64-bit words in the machine's byte order, like the segments,
// so another order fails the first comparison and the index is rebuilt:
//
//	magic, the format's version, the cursor's position and stamp
//	for each segment: file number, items, words, seed of its checksums
//	CRC-32C of all the above
const (
	manifestName = "manifest"
	extension    = ".seg"
	magic        = 0x636f6e7265675301
	entryWords   = 4
)

type manifest struct {
	cursor  stored.Cursor
	entries []entry
}

type entry struct{ file, count, words, seed uint64 }

func (e entry) path(dir string) string {
	return filepath.Join(dir, fmt.Sprintf("%08d%s", e.file, extension))
}

// readManifest gives fs.ErrNotExist if dir has none.
func readManifest(dir string, version uint64) (m manifest, err error) {
	path := filepath.Join(dir, manifestName)
	data, err := os.ReadFile(path)
	if err != nil {
		return m, err
	}
	words := make([]uint64, len(data)/8)
	copy(bytesOf(words), data)
	last := len(words) - 1
	switch {
	case len(data)%(8*entryWords) != 8 || last == 0 || words[last] != uint64(checksum(0, words[:last])):
		return m, fmt.Errorf("%s fails its checksum: %w", path, index.ErrDamaged)
	case words[0] != magic || words[1] != version:
		return m, fmt.Errorf("%s was written by another version of conreg: %w", path, index.ErrDamaged)
	}
	m.cursor = stored.Cursor{Position: words[2], Stamp: words[3]}
	for w := words[4:last]; len(w) > 0; w = w[entryWords:] {
		m.entries = append(m.entries, entry{w[0], w[1], w[2], w[3]})
	}
	return m, nil
}

func (m manifest) write(dir string, version uint64) error {
	words := []uint64{magic, version, m.cursor.Position, m.cursor.Stamp}
	for _, e := range m.entries {
		words = append(words, e.file, e.count, e.words, e.seed)
	}
	words = append(words, uint64(checksum(0, words)))
	return atomicfile.WriteBytes(filepath.Join(dir, manifestName), 0o666, bytesOf(words))
}

// segmentFiles returns the paths of the segments in dir, whether a manifest names them or not.
func segmentFiles(dir string) (paths []string) {
	files, _ := os.ReadDir(dir)
	for _, f := range files {
		if filepath.Ext(f.Name()) == extension {
			paths = append(paths, filepath.Join(dir, f.Name()))
		}
	}
	return paths
}
