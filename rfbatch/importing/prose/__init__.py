"""What a document says outside its tables of results: in sentences, and in the description of the product.

1. The text becomes sentences, and their figures become facts about a radio: passages, facts, subjects.
2. A line takes what it lacks from the facts, or else from what is usual: filling, distance, assumptions.
3. What is stricter than the lines leaves a cell to fill, or its place is named: stricter.
4. The product's details, and the radios that transmit together, are read: product, together.
"""
