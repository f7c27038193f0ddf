"""What does each extra share of budget buy, and how much might a better plan still gain?"""

import roadwright as rw

study = rw.expand("nguyen-dupuis", budget=["0%", "5%", "10%", "20%"])
for plan in study.sweep:
    print(f"spend {plan.investment:6,.0f}: time {plan.total_time:9,.0f}, gap {plan.gap:.1%}")

times = [plan.total_time for plan in study.sweep]
assert times == sorted(times, reverse=True)
assert all(plan.bound <= plan.objective for plan in study.sweep)
