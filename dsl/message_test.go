package dsl

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the messages in testdata/messages")

// standardModel supplies the statements that a snippet lacks.
const standardModel = `time t in [0, 1] steps 10
state x
control u
x' = u
x(0) = 1
minimize integral(sumsq(x) + u^2)`

// complete adds each line of the standard model whose first word starts no
// line of the snippet. A line "#no WORD" leaves one out.
func complete(snippet string) string {
	taken := map[string]bool{}
	for line := range strings.Lines(snippet) {
		if words := strings.Fields(strings.TrimPrefix(line, "#no ")); strings.HasPrefix(line, "#no ") {
			for _, word := range words {
				taken[word] = true
			}
		} else if len(words) > 0 {
			taken[words[0]] = true
		}
	}
	for line := range strings.Lines(standardModel) {
		if !taken[strings.Fields(line)[0]] {
			snippet += "\n" + strings.TrimSpace(line)
		}
	}
	return snippet
}

// diagnose returns a model's errors and then its warnings.
func diagnose(t *testing.T, model string) []Diagnostic {
	t.Helper()
	_, warnings, err := Parse("model.ocp", []byte(model))
	faults, ok := errors.AsType[listing](err)
	if err != nil && !ok {
		t.Fatal(err)
	}
	return slices.Concat(faults, warnings)
}

const (
	snippetSeparator = "\n---\n"
	messageMark      = "  ### "
)

var messagePattern = regexp.MustCompile(messageMark + ".*")

func withoutMessages(text string) string { return messagePattern.ReplaceAllString(text, "") }

// annotate ends each line of a snippet in its messages: "### column: cause | fix".
func annotate(t *testing.T, snippet string) string {
	t.Helper()
	lines := strings.Split(withoutMessages(snippet), "\n")
	for _, d := range diagnose(t, complete(strings.Join(lines, "\n"))) {
		message := fmt.Sprintf("%s%d: %s", messageMark, d.Column, d.Cause)
		if d.isWarning {
			message = strings.Replace(message, ": ", ": warning: ", 1)
		}
		if d.Fix != "" {
			message += " | " + d.Fix
		}
		if d.Line > len(lines) {
			t.Errorf("the snippet\n%s\nhas a message outside it:\n%s", snippet, d)
			continue
		}
		lines[d.Line-1] += message
	}
	return strings.Join(lines, "\n")
}

func TestMessages(t *testing.T) {
	paths, err := filepath.Glob("testdata/messages/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no snippet files: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			snippets := strings.Split(strings.TrimSuffix(string(readFile(t, path)), "\n"), snippetSeparator)
			for i, want := range snippets {
				snippets[i] = annotate(t, want)
				if !strings.Contains(snippets[i], messageMark) {
					t.Errorf("no message for\n%s", want)
				} else if snippets[i] != want && !*update {
					t.Errorf("got\n%s\nwant\n%s", snippets[i], want)
				}
			}
			if *update {
				if err := os.WriteFile(path, []byte(strings.Join(snippets, snippetSeparator)+"\n"), 0o644); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}
