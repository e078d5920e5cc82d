package codegen

import "testing"

func TestTypeName(t *testing.T) {
	for model, want := range map[string]string{
		"crane": "Crane", "cart_pole": "CartPole", "my model-2": "MyModel2", "2d crane": "Model2dCrane", "été": "Été", "模型": "Model模型", "": "Model",
	} {
		if got := typeName(model); got != want {
			t.Errorf("typeName(%q) = %q, want %q", model, got, want)
		}
	}
}
