import ij.CompositeImage;
import ij.ImagePlus;
import ij.ImageStack;
import ij.io.FileSaver;
import ij.io.Opener;
import ij.measure.Calibration;
import ij.process.ShortProcessor;
import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;

/**
 * Opens each file as ImageJ does, prints a line about it, and writes its values to FILE.values.
 * Without arguments, it saves some files of ImageJ's own.
 */
public class WithImageJ {
  static void read(String path) throws IOException {
    ImagePlus image = new Opener().openImage(path);
    image.getImage();  // a composite sets its display range when it is first drawn
    Calibration sizes = image.getCalibration();
    int mode = image.isComposite() ? ((CompositeImage) image).getMode() : 0;
    System.out.println(String.join(" ", "" + image.getNFrames(), "" + image.getNSlices(),
        "" + image.getNChannels(), "" + image.getHeight(), "" + image.getWidth(),
        "" + sizes.pixelDepth, "" + sizes.pixelHeight, "" + sizes.pixelWidth,
        "" + image.getDisplayRangeMin(), "" + image.getDisplayRangeMax(),
        "" + (mode == CompositeImage.COMPOSITE), "" + (int) sizes.getUnit().charAt(0)));
    try (DataOutputStream out =
             new DataOutputStream(new BufferedOutputStream(new FileOutputStream(path + ".values")))) {
      for (int plane = 1; plane <= image.getStackSize(); ++plane) {
        for (float value : (float[]) image.getStack().getPixels(plane)) out.writeFloat(value);
      }
    }
  }

  /** Three planes of 4 by 5, whose values count up in thousands. */
  static ImagePlus counting(String... labels) {
    ImageStack stack = new ImageStack(5, 4);
    for (int plane = 0; plane < labels.length; ++plane) {
      ShortProcessor pixels = new ShortProcessor(5, 4);
      for (int i = 0; i < 20; ++i) pixels.set(i, 1000 * (20 * plane + i));
      stack.addSlice(labels[plane], pixels);
    }
    return new ImagePlus("", stack);
  }

  static void write() {
    ImagePlus colour = counting("Red", "Green", "Blue");
    colour.setDimensions(3, 1, 1);
    new FileSaver(new CompositeImage(colour, CompositeImage.COMPOSITE)).saveAsTiff("rgb48.tif");
    ImagePlus signed = counting("a", "b", "c");
    signed.getCalibration().setSigned16BitCalibration();
    new FileSaver(signed).saveAsTiff("signed.tif");
  }

  public static void main(String[] paths) throws IOException {
    if (paths.length == 0) write();
    for (String path : paths) read(path);
  }
}
