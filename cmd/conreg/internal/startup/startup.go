// Package startup puts off the first garbage collection until the heap is about
// twenty megabytes. The libraries' own initialisation would otherwise set off
// two, which cost a short command a tenth of its time. It has few imports, so it
// is initialised before them.
package startup

import (
	"os"
	"runtime"
	"runtime/debug"
)

func init() {
	if os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(500)
	runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
