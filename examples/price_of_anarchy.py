"""Braess's network: selfish routing costs most at middling demand."""

import roadwright as rw

network = rw.load("braess")
ratios = {}
for trips in (1, 4, 6, 12):
    selfish, planned = (
        rw.assign(network, model=model, demand_scale=trips / 6) for model in ("ue", "so")
    )
    ratios[trips] = selfish.total_time / planned.total_time
    print(f"{trips:2} trips: {selfish.total_time:7.1f} against {planned.total_time:7.1f}")

assert abs(ratios[6] - 552 / 498) < 1e-6
assert ratios[4] > ratios[6] > max(ratios[1], ratios[12])
