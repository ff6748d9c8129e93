"""The photo models, a file each. Every one has `train(photos, folder)`, which writes its ONNX files."""
