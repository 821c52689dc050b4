import java.io.File;
import java.util.Map;
import java.util.TreeMap;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.PDFAParser;
import org.verapdf.pdfa.flavours.PDFAFlavour;
import org.verapdf.pdfa.results.TestAssertion;
import org.verapdf.pdfa.results.ValidationResult;

/** Validates the files named as PDF/A-3b with veraPDF, and exits with 1 if one fails. */
public class ValidatePdfA {
    private static final PDFAFlavour FLAVOUR = PDFAFlavour.PDFA_3_B;

    public static void main(String[] paths) {
        VeraGreenfieldFoundryProvider.initialise();
        int failed = 0;
        for (String path : paths) {
            failed += passes(path) ? 0 : 1;
        }
        System.out.printf("PDF/A-3b: %d passed, %d failed%n", paths.length - failed, failed);
        System.exit(failed == 0 ? 0 : 1);
    }

    private static boolean passes(String path) {
        ValidationResult result;
        try (PDFAParser parser = Foundries.defaultInstance().createParser(new File(path), FLAVOUR)) {
            result = Foundries.defaultInstance().createValidator(FLAVOUR, false).validate(parser);
        } catch (Exception error) {
            System.out.printf("FAIL %s%n     cannot be read: %s%n", path, error.getMessage());
            return false;
        }
        System.out.printf("%s %s%n", result.isCompliant() ? "ok  " : "FAIL", path);
        Map<String, TestAssertion> firstByRule = new TreeMap<>();
        for (TestAssertion failure : result.getTestAssertions()) {
            firstByRule.putIfAbsent(failure.getRuleId().getClause() + "-" + failure.getRuleId().getTestNumber(), failure);
        }
        firstByRule.forEach((rule, failure) -> System.out.printf(
            "     rule %s: %s%n       at %s%n", rule, failure.getMessage(), failure.getLocation().getContext()));
        return result.isCompliant();
    }
}
