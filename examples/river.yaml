# The tutorial's game: three plants share a river under two pollution limits.
version: 1
name: River basin
game:
  type: formula
  let:
    price: 3 - 0.01*(x1 + x2 + x3)
  players:
    - {name: Mill, variables: [x1], lower: 0, cost: "(0.10 + 0.01*x1 - price) * x1"}
    - {name: Tannery, variables: [x2], lower: 0, cost: "(0.12 + 0.05*x2 - price) * x2"}
    - {name: Dye works, variables: [x3], lower: 0, cost: "(0.15 + 0.01*x3 - price) * x3"}
  constraints:
    - 3.25*x1 + 1.25*x2 + 4.125*x3 <= 100
    - 2.2915*x1 + 1.5625*x2 + 2.8125*x3 <= 100
