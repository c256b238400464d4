//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

func inheritOwner(file *os.File, old fs.FileInfo) {
	stat, ok := old.Sys().(*syscall.Stat_t)
	if ok && file.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		_ = file.Chown(-1, int(stat.Gid)) // only root gives a file away, but any member may name the group
	}
}
