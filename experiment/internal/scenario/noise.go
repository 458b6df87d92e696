package scenario

import (
	"github.com/gnesim/gnesim/experiment/internal/tree"
	"github.com/gnesim/gnesim/games"
)

var (
	noiseTypes = choice[string]("normal", "uniform", "empirical")
	noiseForm  = pointerTo(object("noise", noiseKeys)).orWord("none")
	randomForm = object("random", randomKeys)
	noisesForm = newNoisesForm()
)

func bindNoise(k keys, noises *map[string]games.Noise) {
	bind(k, "noise", noises, noisesForm, "none, or a distribution for each coefficient that is noisy.")
}

func newNoisesForm() form[map[string]games.Noise] {
	coefficients := section("noises", coefficientKeys)
	f := coefficients
	f.read = func(place field, noises *map[string]games.Noise) {
		place.expect(tree.Map, "none, or a map such as {price: {type: normal, std: 0.5}}")
		*noises = make(map[string]games.Noise)
		coefficients.read(place, noises)
	}
	f.write = func(w *writer, noises *map[string]games.Noise) {
		if len(*noises) == 0 {
			w.text("none")
		} else {
			coefficients.write(w, noises)
		}
	}
	return f.orWord("none", "false", "off")
}

func coefficientKeys(noises *map[string]games.Noise, k keys) {
	for _, name := range []string{"linear", "price", "q", "quadratic", "slope"} {
		var noise *games.Noise
		if known, ok := (*noises)[name]; ok {
			noise = &known
		}
		if bind(k, name, &noise, noiseForm, "Noise of mean 0 that is added to each entry."); k.reading() && noise != nil {
			(*noises)[name] = *noise
		}
	}
}

func noiseKeys(noise *games.Noise, k keys) {
	k = bindType(k, &noise.Type, noiseTypes, "May be left out, since the other key implies it.", k.impliedType("std", "half_width", "samples", "file"))
	bind(k.only("normal"), "std", &noise.Std, nonNegative.required(), "The standard deviation.")
	bind(k.only("uniform"), "half_width", &noise.HalfWidth, nonNegative.required(), "Half of the range.")
	sampleKeys(k.only("empirical"), &noise.Samples)
}

func randomKeys(variable *games.RandomVariable, k keys) {
	noiseKeys(&variable.Noise, k)
	bind(k.writtenIf(len(variable.Samples) == 0), "mean", &variable.Mean, number, "Default 0.")
}
