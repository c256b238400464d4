package follow

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/robustio"
)

// A manifest lists an index's files as they were when it was last closed. It
// lies beside the index's directory, and is set aside while the index is open
// for writing. Sizes and times make the usual test cheap; a checksum settles
// the matter when only the time differs, as in a copy.
type manifest map[string]fileState

type fileState struct {
	Size     int64  `json:"size"`
	Modified int64  `json:"modified"`
	Checksum uint32 `json:"crc32c"`
}

func manifestPath(dir string) string  { return dir + ".manifest" }
func suspendedPath(dir string) string { return dir + ".writing" }

func ignoreMissing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// renameIfPresent tries again while, as on Windows, a virus scanner holds a file.
// It looks first because robustio would also wait for a missing one.
func renameIfPresent(from, to string) error {
	if _, err := os.Lstat(from); err != nil {
		return ignoreMissing(err)
	}
	return robustio.Rename(from, to)
}

func suspendManifest(dir string) error {
	return renameIfPresent(manifestPath(dir), suspendedPath(dir))
}

func removeManifest(dir string) error {
	return errors.Join(ignoreMissing(os.Remove(manifestPath(dir))), ignoreMissing(os.Remove(suspendedPath(dir))))
}

func readManifest(path string) (manifest, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, ignoreMissing(err)
	}
	var m manifest
	if json.Unmarshal(text, &m) != nil {
		return nil, errors.New("its list of files is unreadable")
	}
	return m, nil
}

// verifyManifest reports the first file that differs from the manifest, if there is one.
func verifyManifest(dir string, thorough bool) error {
	m, err := readManifest(manifestPath(dir))
	for name, want := range m {
		path := filepath.Join(dir, filepath.FromSlash(name))
		info, err := os.Stat(path)
		if err != nil {
			return fmt.Errorf("its file %s is missing", name)
		}
		same := info.Size() == want.Size
		if same && (thorough || info.ModTime().UnixNano() != want.Modified) {
			sum, err := checksum(path)
			same = err == nil && sum == want.Checksum
		}
		if !same {
			return fmt.Errorf("its file %s is damaged", name)
		}
	}
	return err
}

// writeManifest reads only the files that have changed since the last one.
func writeManifest(dir string) error {
	before, _ := readManifest(suspendedPath(dir))
	now := manifest{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		state := before[name]
		if state.Size != info.Size() || state.Modified != info.ModTime().UnixNano() {
			state = fileState{Size: info.Size(), Modified: info.ModTime().UnixNano()}
			state.Checksum, err = checksum(filepath.Join(dir, filepath.FromSlash(name)))
		}
		now[name] = state
		return err
	})
	if err != nil {
		return err
	}
	text, err := json.Marshal(now)
	if err == nil {
		err = os.WriteFile(suspendedPath(dir), text, 0o666)
	}
	if err != nil {
		return err
	}
	return robustio.Rename(suspendedPath(dir), manifestPath(dir))
}

func checksum(path string) (uint32, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	_, err = io.Copy(sum, file)
	return sum.Sum32(), errors.Join(err, file.Close())
}
