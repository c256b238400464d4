//go:build !unix

package main

import "os"

// peakResident is 0, for unknown: Windows tells it only while the process runs.
func peakResident(*os.ProcessState) int64 { return 0 }

func forgetPeak() {}

func hardware() (processor string, memory int64) { return os.Getenv("PROCESSOR_IDENTIFIER"), 0 }
