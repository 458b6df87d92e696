package chart

import (
	"os"
	"testing"

	"github.com/gnesim/gnesim/internal/propertytest"
)

func TestMain(m *testing.M) {
	propertytest.Seed()
	os.Exit(m.Run())
}
