"""What the layers mean: their roles, demand, assets and catalogues."""
