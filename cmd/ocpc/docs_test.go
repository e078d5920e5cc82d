package main

import (
	"cmp"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// TestManual runs each page from the top, in a folder of its own:
//
//   - A block with a title, as in ```csv title="tariff.csv", is saved under that name.
//   - An ocp block must solve. Without a title it becomes model.ocp.
//   - In an sh block, the commands that use ocpc or what it made must succeed.
//   - In a console block, they must print the lines that are shown.
//
// The Python package's tests run the python blocks.
func TestManual(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("bash"); err != nil && !inCI() {
		t.Skip("the manual's commands need bash")
	}
	for _, page := range manualPages() {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			if _, err := exec.LookPath("cc"); err != nil && !inCI() && strings.Contains(readFile(page), "--shared\n") {
				t.Skip("this page needs a C compiler")
			}
			f := readersFolder(t)
			for _, block := range fencedBlock.FindAllStringSubmatch(readFile(page), -1) {
				runBlock(f, block[1], block[2], block[3])
			}
		})
	}
}

var (
	fencedBlock  = regexp.MustCompile("(?ms)^```(\\w*)(?: title=\"([^\"]*)\")?\n(.*?)^```$")
	runnable     = regexp.MustCompile(`^(\w+=\S+ )*(ocpc |cc |\./|go (run|generate)\b)`)
	crossCompile = regexp.MustCompile(`^GO(OS|ARCH)=`)
	number       = regexp.MustCompile(`[-+]?\d+(\.\d+)?(e[-+]?\d+)?( ?[nµm]?s\b)?`)
	objective    = regexp.MustCompile(`(?m)^\W*objective\W+?(-?\d[-+.e\d]*)`)
)

// readersFolder is a module with the examples and cases, both where the checkout has them and by bare name.
func readersFolder(t *testing.T) folder {
	t.Helper()
	f := newModule(t)
	f.write("model.ocp", readFile(inCheckout("examples/vanderpol.ocp")))
	for _, tree := range []string{"testdata/cases", "examples"} {
		err := fs.WalkDir(os.DirFS(inCheckout(".")), tree, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			f.write(path, readFile(inCheckout(path)))
			if slices.Contains([]string{modelExtension, ".csv", ".jsonl"}, filepath.Ext(path)) {
				f.write(entry.Name(), readFile(inCheckout(path)))
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return f
}

func runBlock(f folder, language, title, text string) {
	if language == "ocp" {
		title = cmp.Or(title, "model.ocp")
	}
	if title != "" {
		f.write(title, text)
	}
	text = strings.ReplaceAll(text, "\\\n", "")
	switch language {
	case "ocp":
		if got := f.try("ocpc", "solve", title); got.status != 0 {
			f.t.Errorf("this model does not solve:\n%s\n%s%s", text, got.stdout, got.stderr)
		}
	case "sh":
		for line := range strings.Lines(text) {
			if got, ran := runShown(f, line); ran && got.status != 0 {
				f.t.Errorf("%sended with status %d:\n%.2000s", line, got.status, got.stdout)
			}
		}
	case "console":
		for _, exchange := range strings.Split("\n"+text, "\n$ ")[1:] {
			line, shown, _ := strings.Cut(exchange, "\n")
			if got, ran := runShown(f, line); ran {
				compareOutput(f.t, line, shown, got)
			}
		}
	}
}

// runShown runs a command of the manual, with ocpc already built, and both its outputs as one.
func runShown(f folder, line string) (got outcome, ran bool) {
	line = strings.NewReplacer("go run ./cmd/ocpc ", "ocpc ", "go tool ocpc ", "ocpc ").Replace(line)
	if !runnable.MatchString(line) || crossCompile.MatchString(line) && !inCI() {
		return outcome{}, false
	}
	return f.try("bash", "-o", "pipefail", "-c", "exec 2>&1\n"+line), true
}

// compareOutput lets numbers differ, as times and rounding errors do, apart from the objective.
func compareOutput(t testing.TB, line, shown string, got outcome) {
	t.Helper()
	outline := func(text string) string { return strings.Join(strings.Fields(number.ReplaceAllString(text, "0")), " ") }
	if strings.TrimSpace(shown) == "" && got.status != 0 {
		t.Errorf("%s ended with status %d:\n%.2000s", line, got.status, got.stdout)
	}
	for want := range strings.Lines(shown) {
		for piece := range strings.SplitSeq(want, "...") {
			if !strings.Contains(outline(got.stdout), outline(piece)) {
				t.Errorf("%s does not print\n%s\nbut\n%.2000s", line, want, got.stdout)
				return
			}
		}
	}
	if want, have := objective.FindStringSubmatch(shown), objective.FindStringSubmatch(got.stdout); want != nil && have != nil &&
		!near(must(strconv.ParseFloat(have[1], 64)), must(strconv.ParseFloat(want[1], 64)), 1e-5) {
		t.Errorf("%s gives the objective %s, not %s", line, have[1], want[1])
	}
}

var (
	link          = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	inlineCode    = regexp.MustCompile("`[^`]*`")
	heading       = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnAnchor = regexp.MustCompile(`[^\w -]`)
)

func TestManualLinksLeadSomewhere(t *testing.T) {
	prose := func(page string) string { return fencedBlock.ReplaceAllString(readFile(page), "") }
	for _, page := range manualPages() {
		for _, match := range link.FindAllStringSubmatch(inlineCode.ReplaceAllString(prose(page), ""), -1) {
			target, anchor := filepath.Join(filepath.Dir(page), cmp.Or(match[1], filepath.Base(page))), match[2]
			isAnchor := func(title []string) bool {
				return anchor == strings.ReplaceAll(notInAnAnchor.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-")
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(prose(target), -1), isAnchor) {
				t.Errorf("%s: %s has no heading for #%s", page, target, anchor)
			}
		}
	}
}

func manualPages() []string {
	return append(must(filepath.Glob(inCheckout("docs/*.md"))), must(filepath.Glob(inCheckout("*.md")))...)
}
