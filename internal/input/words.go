package input

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/width"
)

const longestQuote = 60

// Quote makes a user's text safe to print, and short.
func Quote(s string) string {
	if len(s) > longestQuote {
		s = strings.ToValidUTF8(s[:longestQuote], "") + "…"
	}
	return strconv.Quote(s)
}

// Label is Quote, but leaves a plain word as it is.
func Label(s string) string {
	odd := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-.", r)
	}
	if s == "" || len(s) > longestQuote || strings.ContainsFunc(s, odd) {
		return Quote(s)
	}
	return s
}

// Fold drops what does not tell two keywords apart: letter case, outer spaces,
// and the choice of underscore, hyphen, space or nothing between words.
func Fold(s string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || r == '-' || r == '\u200b' || r == '\ufeff' || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, width.Fold.String(s))
}

// Match returns the keyword among choices that word spells.
func Match(word string, choices []string) (string, bool) {
	for _, choice := range choices {
		if choice == word {
			return choice, true
		}
	}
	folded := Fold(word)
	for _, choice := range choices {
		if Fold(choice) == folded {
			return choice, true
		}
	}
	return "", false
}

// Nearest returns the choice that word is most likely a misspelling of, or "".
func Nearest(word string, choices []string) string {
	if len(word) > longestQuote {
		return ""
	}
	word = Fold(word)
	best, least := "", min(2+len(word)/10, 1+(len(word)+1)/3)
	for _, choice := range choices {
		if len(choice) > longestQuote {
			continue
		}
		folded := Fold(choice)
		distance := levenshtein.ComputeDistance(word, folded)
		if min(len(word), len(folded)) >= 3 && (strings.HasPrefix(folded, word) || strings.HasPrefix(word, folded)) {
			distance = min(distance, 2)
		}
		if distance < least || distance == least && best == "" && distance < len(word) && distance < len(folded) {
			best, least = choice, distance
		}
	}
	return best
}

// DidYouMean ends a message about an unknown word with the nearest choice, if one is near.
func DidYouMean(word string, choices []string) string {
	if nearest := Nearest(word, choices); nearest != "" {
		return "; did you mean " + Label(nearest) + "?"
	}
	return ""
}

// Suggest ends a message about an unknown word with the nearest choice, or with
// the choices if none is near.
func Suggest(word string, choices []string) string {
	const longestList = 20
	if hint := DidYouMean(word, choices); hint != "" {
		return hint
	}
	if len(choices) == 0 || len(choices) > longestList {
		return ""
	}
	labels := make([]string, len(choices))
	for i, choice := range choices {
		labels[i] = Label(choice)
	}
	return "; the choices are " + strings.Join(labels, ", ")
}
