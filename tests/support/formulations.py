"""For each public model, a small network and the keywords that it needs."""

EVERY = {
    "blocks": ("two-bridges", {}),
    "ue": ("harker-friesz", {}),
    "so": ("braess", {}),
    "sue": ("nguyen-dupuis", {"theta": 0.1}),
    "reserve": ("harker-friesz", {}),
    "concurrent": ("harker-friesz", {}),
    "expand": ("harker-friesz", {}),
    "expand-milp": ("harker-friesz", {"segments": 2}),
    "select": ("village", {}),
    "select-ue": ("village", {"segments": 8}),
    "layout": ("five-corners", {"budget": "30%", "symmetric": True}),
    "stress": ("two-bridges", {"loss": 0.5}),
    "closures": ("two-bridges", {"closures": 2}),
    "fortify": ("two-bridges", {"loss": 2.5, "budget": 10}),
}
