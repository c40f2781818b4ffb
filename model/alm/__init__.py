"""The asset-liability projection of a French euro savings fund."""
