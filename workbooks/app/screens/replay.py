async def show(window): pass
