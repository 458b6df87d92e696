package metrics_test

import (
	"fmt"
	"log"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/gnesim/gnesim/metrics"
)

func ExampleNewExporter() {
	registry := prometheus.NewRegistry()
	exporter, err := metrics.NewExporter(registry)
	if err != nil {
		log.Fatal(err)
	}

	// A run makes these calls to its observer.
	exporter.Start(metrics.RunInfo{Name: "duopoly", Solver: "ad-geno"})
	exporter.Observe(&metrics.Frame{Sample: metrics.Sample{Steps: 120}})
	exporter.End(metrics.Converged)

	families, err := registry.Gather()
	if err != nil {
		log.Fatal(err)
	}
	for _, family := range families {
		if family.GetName() == "gnesim_steps_total" {
			fmt.Println(family.GetMetric()[0].GetCounter().GetValue())
		}
	}
	// Output: 120
}
