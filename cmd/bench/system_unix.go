//go:build unix

package main

import (
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"syscall"
)

func peakResident(p *os.ProcessState) int64 {
	peak := int64(p.SysUsage().(*syscall.Rusage).Maxrss) //nolint:unconvert // 32 bits on some systems
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak << 10
}

// forgetPeak gives back this process's memory and resets its peak, from which
// Linux would start the peak of every child.
func forgetPeak() {
	debug.FreeOSMemory()
	if runtime.GOOS == "linux" {
		_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) // failing that, small peaks read too high
	}
}

// hardware returns the processor's name and the bytes of memory, as far as they are known.
func hardware() (processor string, memory int64) {
	if runtime.GOOS == "darwin" {
		out, _ := exec.Command("sysctl", "-n", "machdep.cpu.brand_string", "hw.memsize").Output()
		processor, size, _ := strings.Cut(strings.TrimSpace(string(out)), "\n")
		memory, _ = strconv.ParseInt(size, 10, 64)
		return processor, memory
	}
	field := func(file, pattern string) string {
		text, _ := os.ReadFile(file)
		if match := regexp.MustCompile(pattern).FindSubmatch(text); match != nil {
			return string(match[1])
		}
		return ""
	}
	memory, _ = strconv.ParseInt(field("/proc/meminfo", `MemTotal:\s*(\d+) kB`), 10, 64)
	return field("/proc/cpuinfo", `model name\s*: (.*)`), memory << 10
}
