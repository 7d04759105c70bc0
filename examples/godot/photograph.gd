extends SceneTree
## Saves pictures of a level, and quits:
##
##     godot --path examples/godot -s photograph.gd -- res://level/island.tscn views.json
##
## The JSON is a list of views, each with a `file`, and with an `eye` and a `target` as X, Y, Z.
## A view may have a vertical `fov` in degrees.


func _initialize() -> void:
	var arguments := OS.get_cmdline_user_args()
	var camera := Camera3D.new()
	camera.near = 0.3
	camera.far = 60000
	root.add_child(camera)
	root.add_child(load(arguments[0]).instantiate())
	RenderingServer.render_loop_enabled = false  # only the frames that are saved are drawn
	await process_frame
	for view: Dictionary in JSON.parse_string(FileAccess.get_file_as_string(arguments[1])):
		camera.fov = view.get("fov", 46.0)
		camera.look_at_from_position(_vector(view.eye), _vector(view.target))
		for frame in 2:  # the grass follows the camera
			await process_frame
		var start := Time.get_ticks_msec()
		RenderingServer.force_draw()
		root.get_texture().get_image().save_png(view.file)
		var triangles := RenderingServer.get_rendering_info(RenderingServer.RENDERING_INFO_TOTAL_PRIMITIVES_IN_FRAME)
		print("%s: %d triangles, %d ms" % [view.file, triangles, Time.get_ticks_msec() - start])
	quit()


func _vector(values: Array) -> Vector3:
	return Vector3(values[0], values[1], values[2])
