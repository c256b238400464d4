// Command conreg is a chemical structure registry. Run `conreg help` for its commands.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/conreg/conreg/cmd/conreg/internal/command"
	_ "github.com/conreg/conreg/cmd/conreg/internal/startup"
)

// headroom counts as live heap but is never touched, so it costs no memory. It
// spares a small heap a collection every few megabytes, and leaves a large one alone.
const headroom = 8 << 20

func main() {
	ballast := make([]byte, headroom)
	ctx, restore := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, restore) // so that a second Ctrl-C ends the process at once
	status := command.Run(ctx, os.Args, os.Stdin, os.Stdout, os.Stderr)
	// A network file system may tell of a full disk only now.
	if err := os.Stdout.Close(); err != nil && status == 0 {
		fmt.Fprintln(os.Stderr, "conreg:", err)
		status = 1
	}
	runtime.KeepAlive(ballast)
	os.Exit(status)
}
