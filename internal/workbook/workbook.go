// Package workbook is how ocpc hands a solver the sheets of .xlsx files, as CSV.
// A solver cannot read them itself, since it is built from the standard library alone.
package workbook

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// Variable names the folder of sheets in the solver's environment.
const Variable = "OCPC_SHEETS"

// Batch is the number of the input of --batch. Those of --data count from 0.
const Batch = -1

// Sheet is a sheet's name, and the path of its CSV.
type Sheet struct{ Name, Path string }

// Split tells the path of a workbook from any sheet's name after it, as in prices.xlsx:Monday.
func Split(argument string) (path, sheet string, isWorkbook bool) {
	for _, extension := range []string{".xlsx", ".xlsm"} {
		for end := len(argument); end >= len(extension); end-- {
			if strings.EqualFold(argument[end-len(extension):end], extension) && (end == len(argument) || argument[end] == ':') {
				return argument[:end], strings.TrimPrefix(argument[end:], ":"), true
			}
		}
	}
	return argument, "", false
}

// Save stores a sheet of the workbook that is an input.
func Save(dir string, input int, name string, csv []byte) error {
	sheets := Sheets(dir, input)
	stem := filepath.Join(dir, strconv.Itoa(input)+"-"+strconv.Itoa(len(sheets)))
	if err := os.WriteFile(stem+".csv", csv, 0o600); err != nil {
		return err
	}
	return os.WriteFile(stem+".name", []byte(name), 0o600)
}

// Sheets returns what was saved for an input.
func Sheets(dir string, input int) (sheets []Sheet) {
	for dir != "" {
		stem := filepath.Join(dir, strconv.Itoa(input)+"-"+strconv.Itoa(len(sheets)))
		name, err := os.ReadFile(stem + ".name")
		if err != nil {
			break
		}
		sheets = append(sheets, Sheet{string(name), stem + ".csv"})
	}
	return sheets
}
