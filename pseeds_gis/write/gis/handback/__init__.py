"""The difference between a plan and the layers that it was made from, in the terms of those layers."""
