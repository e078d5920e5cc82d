package gopackage

import "testing"

func TestStemsAreFilesThatGoBuilds(t *testing.T) {
	for model, want := range map[string]string{
		"crane":          "crane_ocp",
		"2 stage-rocket": "2 stage-rocket_ocp",
		"cafe\u0301":     "café_ocp",
		"_draft":         "draft_ocp",
		".hidden":        "hidden_ocp",
		"-o":             "o_ocp",
		"arm_linux":      "arm_linux_ocp",
		"arm_linux.v2":   "arm_linux_v2_ocp",
		"arm_test":       "arm_test_ocp",
		"a\n$(b)":        "a___b__ocp",
		"":               "model_ocp",
	} {
		if got := Stem(model); got != want || !AlwaysBuilt(got) {
			t.Errorf("Stem(%q) = %q, built: %v; want %q", model, got, AlwaysBuilt(got), want)
		}
	}
}

func TestSomeFilesAreNotAlwaysBuilt(t *testing.T) {
	for _, stem := range []string{"a_test", "a_linux", "a_arm64", "_a"} {
		if AlwaysBuilt(stem) {
			t.Errorf("%s.go counts as always built", stem)
		}
	}
}
