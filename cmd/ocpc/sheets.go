package main

import (
	"os"
	"strings"

	"github.com/ocpc/ocpc/cmd/ocpc/internal/xlsx"
	"github.com/ocpc/ocpc/internal/workbook"
)

// convertWorkbooks saves the sheets of any workbooks among a solver's flags in a
// new folder, which the caller removes. It returns "" if there are none.
func convertWorkbooks(flags []string) (dir string, err error) {
	// The plant's tables are numbered after all those of --data.
	next := map[string]int{"--data": 0, "--plant-data": 0, "--batch": workbook.Batch}
	for _, flag := range flags {
		if strings.HasPrefix(flag, "--data=") {
			next["--plant-data"]++
		}
	}
	for _, flag := range flags {
		name, argument, _ := strings.Cut(flag, "=")
		input, isTable := next[name]
		if !isTable {
			continue
		}
		next[name]++
		path, sheet, isWorkbook := workbook.Split(argument)
		if !isWorkbook {
			continue
		}
		if dir == "" {
			if dir, err = os.MkdirTemp("", "ocpc-"); err != nil {
				return "", err
			}
		}
		if err := xlsx.Convert(path, sheet, func(name string, csv []byte) error { return workbook.Save(dir, input, name, csv) }); err != nil {
			return dir, fileError("read", path, err)
		}
	}
	return dir, nil
}
