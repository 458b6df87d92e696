# A depot charges twelve vehicles overnight, each with an energy need, under one feeder limit.
#
# A decision is a vehicle's power in kW in each hour, so its sum is energy in kWh.
# The aggregative cost is (slope * average power - price) * power: a tariff of
# 0.30 a kWh is a price of -0.30. Each row's price in the result is the surcharge
# that would keep the feeder within its limit in that hour. The figures are made up.
version: 1
name: Depot night
game:
  type: aggregative
  slots: hours.csv       # tariff, its rise with the load, and what the feeder has left in kW
  players: vehicles.csv  # charger power, energy need, battery wear, and hours at the depot
graph: {type: ring, chords: 4}
solver: {name: pfb-aggregative-edge}
